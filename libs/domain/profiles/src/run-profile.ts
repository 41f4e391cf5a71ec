import type { SiteSecret } from '@larmor/config';
import { Deidentifier, loadProfile } from '@larmor/deid';
import type { DeidProfileRow } from './tables';

let last: { id: string; deidentifier: Deidentifier } | undefined;

/** A profile version never changes, so a thread keeps the one that it used last. */
export function deidentifierFor({ id, text, lookupTable }: DeidProfileRow, secret: SiteSecret): Deidentifier {
  if (last?.id !== id) {
    const options = {
      secret: secret.deidKey,
      lookupTable: lookupTable ? secret.decrypt(lookupTable) : undefined,
    };
    last = { id, deidentifier: new Deidentifier(loadProfile(secret.decrypt(text)), options) };
  }
  return last.deidentifier;
}
