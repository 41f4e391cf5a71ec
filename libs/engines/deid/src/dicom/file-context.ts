import type { DataElement } from '@larmor/dicom';
import type { Keys } from '../actions/keys';
import type { Exceptions } from '../basic/exceptions';
import type { Identifiers } from './identifiers';

/** What the rules know about the file at hand. All of it is taken before anything changes. */
export interface FileContext {
  keys: Keys;
  /** Tells patients apart, for pseudonyms and keyed draws. */
  patient: string;
  /** From the lookup table. */
  studyCode?: string;
  sopClass: string;
  identifiers: Identifiers;
  /** The original value of an element that a `regex-sub` output names. */
  lookUp(keyword: string): string;
  /** Top-level elements that a setting has decided, which only a field may change. */
  settled: Set<number>;
  /** Filled as the rules apply, for the record of what was done. */
  exceptions: Exceptions;
  warnings: Set<string>;
  /** Filled only when the changes are to be explained. */
  reasons?: Map<DataElement, string[]>;
}

export function giveReason({ reasons }: FileContext, element: DataElement, reason: string): void {
  reasons?.set(element, [...(reasons.get(element) ?? []), reason]);
}
