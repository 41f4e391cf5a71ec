// Flags and subcommands that several features have, declared once so that they read the same everywhere.
import { Option, type Command } from 'commander';
import { wholeNumber } from './parsers';

export const PROJECT_OPTION = ['-p, --project <path>', 'the project, as fw://GROUP/PROJECT'] as const;
export const YES_OPTION = ['-y, --yes', 'do not ask before going on'] as const;
export const WAIT_OPTION = ['--wait', 'wait until it ends, and exit with 1 unless it succeeds'] as const;
export const LOOKUP_TABLE_OPTION = [
  '--lookup-table <file>',
  'a CSV or .xlsx from original PatientID to study code',
] as const;

export const LOCAL_PROFILE = 'a profile to apply on this computer, before anything is sent';

export const LOCALLY_DOUBTED = 'files that a profile on this computer holds as possibly-another-person';

export function addProfileOptions(command: Command, purpose: string): Command {
  return command
    .option('--deid-profile <file|name>', purpose)
    .option(
      '--lookup-table <file>',
      'a CSV or .xlsx from original PatientID to study code, for that profile',
    );
}

/** `whose` names the files that the decision is on. */
export function addPersonOptions(command: Command, whose: string, ...conflicts: string[]): Command {
  const same = new Option('--same-person', `${whose} are of the person who is known under that PatientID`);
  const another = new Option(
    '--another-person',
    'they are of someone else, who gets a pseudonym of their own',
  );
  return command
    .addOption(same.conflicts(['anotherPerson', ...conflicts]))
    .addOption(another.conflicts(conflicts))
    .option(
      '--person <number>',
      'with --same-person: which of several, as the reason numbers them',
      wholeNumber(1),
    );
}

/** Other spellings of an option. They are left out of --help, where the option itself names them. */
export function addAliases(command: Command, name: string, ...aliases: string[]): Command {
  for (const flags of aliases) {
    const option = new Option(flags).hideHelp();
    command
      .addOption(option)
      .on(`option:${option.name()}`, (value?: string) => command.setOptionValue(name, value ?? true));
  }
  return command;
}

/** `rm`, which is also spelled `delete`. */
export function removalCommand(group: Command, argument: string): Command {
  return group.command(`rm ${argument}`).alias('delete');
}

/** A list that an argument or --project narrows. Its action gets either as the first argument. */
export function listCommand(group: Command, name = 'list', argument = '[project]'): Command {
  return group
    .command(`${name} ${argument}`)
    .option('-p, --project <path>', 'the same as the argument')
    .hook('preAction', (command) => {
      const { project } = command.opts<{ project?: string }>();
      if (project && command.args.length > 0)
        command.error('error: give either the argument or --project, not both.');
      command.processedArgs[0] ??= project;
    });
}
