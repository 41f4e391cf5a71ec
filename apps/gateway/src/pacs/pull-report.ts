import type { PullRequest } from '@larmor/contracts';
import type { CsvCell } from '@larmor/text';
import { rowText } from '../runs/report';

const ASKED = ['accession', 'patient_id', 'study_uid', 'from', 'to', 'subject', 'session'];
const COUNTED = ['done', 'skipped', 'held', 'failed'] as const;
const HEADER = [
  ...ASKED,
  'status',
  'code',
  'reason',
  'studies',
  ...COUNTED.map((name) => `files_${name}`),
  'import_ids',
  'warnings',
];

export const pullReportText = rowText(HEADER, toRow);

function toRow({
  query,
  status,
  code,
  reason,
  studies,
  files,
  import_ids,
  warnings,
}: PullRequest): CsvCell[] {
  return [
    ...ASKED.map((key) => query?.[key]),
    status,
    code,
    reason,
    studies,
    ...COUNTED.map((name) => files[name]),
    import_ids.join(' '),
    warnings.join(' '),
  ];
}
