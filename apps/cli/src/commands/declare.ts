// For declaring a command without loading the code that runs it.
type Action = (...args: never[]) => unknown;

/** Turns a module's exports into actions that load the module only when they run. */
export function lazyActions<Module>(
  load: () => Promise<Module>,
): (name: keyof Module) => (...args: unknown[]) => Promise<void> {
  return (name) =>
    async (...args) =>
      void (await ((await load())[name] as Action)(...(args as never[])));
}

/** The closing section of a command's --help. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}
