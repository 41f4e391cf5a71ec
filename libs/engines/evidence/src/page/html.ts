// Markup in which whatever is put in stays text, unless it is itself markup from here.
export class Html {
  constructor(readonly markup: string) {}
}

type Content = Html | string | number | false | null | undefined | Content[];

export function markup(strings: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(strings.reduce((text, part, at) => text + render(contents[at - 1]) + part));
}

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === false || content === null || content === undefined) return '';
  return (
    String(content)
      .replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`)
      // These would hide part of a value, or reorder the text around it.
      .replace(/(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\uFFFD')
  );
}
