import type { LookupReading, NewDeidProfile } from '@larmor/contracts';
import type { ReactNode } from 'react';
import { base64Of, textOf } from '../site/local-files';
import { FileButton } from '../ui/fields';
import { Notice } from '../ui/states';

export type ChosenTable = Pick<NewDeidProfile, 'lookup_table' | 'lookup_workbook'>;

/** The first bytes of a zip, and of an old .xls, which the site refuses by name. */
const WORKBOOK_STARTS = ['80,75,3,4', '208,207,17,224'];

export function isChosen({ lookup_table, lookup_workbook }: ChosenTable): boolean {
  return (lookup_table ?? lookup_workbook) !== undefined;
}

async function tableIn(file: File): Promise<ChosenTable> {
  const start = new Uint8Array(await file.slice(0, 4).arrayBuffer()).join();
  return WORKBOOK_STARTS.includes(start)
    ? { lookup_workbook: await base64Of(file) }
    : { lookup_table: await textOf(file) };
}

export function LookupTableField({
  table,
  onTable,
}: {
  table: ChosenTable;
  onTable(table: ChosenTable): void;
}): ReactNode {
  return (
    <div className="row">
      <FileButton label="Choose a lookup table" onFiles={([file]) => void tableIn(file!).then(onTable)} />
      {isChosen(table) ? (
        <button type="button" className="quiet" onClick={() => onTable({})}>
          Drop the chosen table
        </button>
      ) : (
        <small>Optional: a CSV or .xlsx from patient ID to study code.</small>
      )}
    </div>
  );
}

export function TableReading({ patients, columns, notes }: LookupReading): ReactNode {
  const quoted = (names: string[]): string => names.map((name) => `“${name}”`).join(', ');
  return (
    <Notice tone="good">
      The table has {patients.toLocaleString('en')} {patients === 1 ? 'patient' : 'patients'}: patient ID from
      “{columns.patient_id}”{columns.issuer && `, issuer from “${columns.issuer}”`}, study code from “
      {columns.study_code}”
      {columns.placeholders.length > 0 && `, placeholders from ${quoted(columns.placeholders)}`}.
      {columns.unused.length > 0 && ` Not used: ${quoted(columns.unused)}.`} {notes.join(' ')}
    </Notice>
  );
}
