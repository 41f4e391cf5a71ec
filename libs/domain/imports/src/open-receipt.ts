// A receipt is an import of what another system has sent, by DIMSE or STOW-RS, asked or unasked.
import { importOptionsSchema, type Import } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { LABEL_BY_PROTOCOL } from '@larmor/intake';
import { createRun, type RunRow } from '@larmor/runs';

export interface NewReceipt
  extends Pick<RunRow, 'projectId' | 'ownerId'>, Partial<Pick<RunRow, 'pacsNodeId' | 'pullRequestId'>> {
  via: NonNullable<Import['via']>;
  /** Begins its label. */
  title: string;
}

const OPTIONS = { rules: [{ type: 'dicom', mappings: [LABEL_BY_PROTOCOL] }] };

export function openReceipt(tx: Queries, { title, ...receipt }: NewReceipt): Promise<RunRow> {
  const label = `${title} ${new Date().toISOString().slice(0, 19)}Z`;
  return createRun(tx, { ...receipt, kind: 'import', label, options: importOptionsSchema.parse(OPTIONS) });
}
