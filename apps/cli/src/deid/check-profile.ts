// `larmor deid check`.
import { countOf } from '@larmor/text';
import { printResult } from '../terminal/output';
import { describeReading, readLookupTableSource, readProfileSource } from './profile-source';

export async function checkProfile(name: string, options: { lookupTable?: string }): Promise<void> {
  const { profile } = await readProfileSource(name);
  const { reading } =
    options.lookupTable === undefined ? {} : await readLookupTableSource(options.lookupTable, profile);
  const { warnings } = profile;
  const placeholders = [...profile.placeholders.keys()];
  printResult(
    { valid: true, name: profile.name ?? null, placeholders, warnings, lookup_table: reading },
    () => [
      ...(reading ? describeReading(reading) : []),
      ...warnings.map((warning) => `warning: ${warning}`),
      ...(placeholders.length > 0 && !options.lookupTable
        ? [`It needs a lookup table with the columns ${placeholders.join(', ')}.`]
        : []),
      `${name} is valid${warnings.length > 0 ? `, with ${countOf(warnings.length, 'warning')}` : ''}.`,
    ],
  );
}
