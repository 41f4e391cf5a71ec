export interface ErrorDescription {
  message: string;
  stack: string[];
}

/** An unexpected error, without the data that some libraries quote in their messages. */
export function describeError(error: unknown): ErrorDescription {
  const { name = 'Error', message = '', stack = '', code } = Object(error) as NodeJS.ErrnoException;
  const quotesData = /^(Prisma|DriverAdapter|SyntaxError|ZodError)/.test(name);
  const cause = quotesData ? databaseCode(error) : message;
  return {
    message: [name, code, cause].filter(Boolean).join(': '),
    stack: stack.replace(message, '').match(/(?<=^ {4})at .*/gm) ?? [],
  };
}

function databaseCode(error: unknown): string | undefined {
  type Failure = { cause?: { kind?: string; originalCode?: string } };
  const failure = error as Failure & { meta?: { driverAdapterError?: Failure } };
  const { cause } = failure.meta?.driverAdapterError ?? failure;
  return cause?.originalCode ?? cause?.kind;
}
