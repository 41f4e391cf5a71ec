import type { SiteSecret } from '@larmor/config';
import { Deidentifier, loadProfile } from '@larmor/deid';
import type { DeidProfileRow } from './tables';

let last: { id: string; lookupTable: string | null; deidentifier: Deidentifier } | undefined;

/** Only a withdrawal changes a profile version, and only its table, so a thread keeps the one that it used last. */
export function deidentifierFor({ id, text, lookupTable }: DeidProfileRow, secret: SiteSecret): Deidentifier {
  if (last?.id !== id || last.lookupTable !== lookupTable) {
    const options = {
      secret: secret.deidKey,
      lookupTable: lookupTable ? secret.decrypt(lookupTable) : undefined,
    };
    last = { id, lookupTable, deidentifier: new Deidentifier(loadProfile(secret.decrypt(text)), options) };
  }
  return last.deidentifier;
}
