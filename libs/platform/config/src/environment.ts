import { readFileSync } from 'node:fs';
import { z } from 'zod';

export class ConfigError extends Error {}

export type Environment = Record<string, string | undefined>;

export const amount = z.coerce.number({ error: 'must be a number' }).nonnegative();
export const count = amount.int().positive();

export const fileText = z.string().transform((path, context) => {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    context.addIssue(`names a file that cannot be read (${(error as NodeJS.ErrnoException).code})`);
    return z.NEVER;
  }
});

export const webUrl = z.url({ protocol: /^https?$/, error: 'must start with http:// or https://' });

/** Checks variables against the schema of each part of a configuration, and names every wrong one at once. An empty variable counts as unset. */
export function readEnvironment<Schemas extends Record<string, z.ZodType>>(
  schemas: Schemas,
  environment: Environment,
): z.output<z.ZodObject<Schemas>> {
  const set = Object.fromEntries(Object.entries(environment).filter(([, value]) => value));
  const result = z
    .object(schemas)
    .safeParse(Object.fromEntries(Object.keys(schemas).map((part) => [part, set])), {
      error: ({ input }) => (input === undefined ? 'must be set' : undefined),
    });
  if (result.success) return result.data;
  const problems = result.error.issues.map(({ path, message }) => `${String(path[1])}: ${message}`);
  throw new ConfigError(`The environment has wrong settings:\n  ${problems.join('\n  ')}`);
}
