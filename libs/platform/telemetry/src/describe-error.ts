export interface ErrorDescription {
  message: string;
  stack: string[];
}

/** The SQLSTATEs whose messages are about a connection, a right or a resource. Any other may quote a value. */
const ABOUT_THE_SERVER = /^(08|28|3D|53|57|58|42501)/;

/** An unexpected error, without the data that some libraries quote in their messages. */
export function describeError(error: unknown): ErrorDescription {
  const { name = 'Error', message = '', stack = '', code } = Object(error) as NodeJS.ErrnoException;
  const isFromPostgres = 'severity' in Object(error);
  const quotesData = isFromPostgres
    ? !ABOUT_THE_SERVER.test(code ?? '')
    : /^(SyntaxError|ZodError)/.test(name);
  return {
    message: [isFromPostgres ? 'DatabaseError' : name, code, !quotesData && message]
      .filter(Boolean)
      .join(': '),
    stack: stack.replace(message, '').match(/(?<=^ {4})at .*/gm) ?? [],
  };
}
