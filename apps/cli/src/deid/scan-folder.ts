// `larmor deid scan`.
import { listZip, looksLikeZip, openZipMember } from '@larmor/archive';
import { Allowance, DEID_LIMITS, ValueCensus, type CensusEntry } from '@larmor/deid';
import {
  looksLikeDicom,
  PREAMBLE_BYTES,
  readDicom,
  readHead,
  SNIFF_BYTES,
  type ByteSource,
} from '@larmor/dicom';
import { countOf, formatCount } from '@larmor/text';
import { requireReadable } from '../local/read-input';
import { walkFolder } from '../local/walk-folder';
import { EXIT_FAILED } from '../terminal/errors';
import { printResult, shorten, table, warn } from '../terminal/output';
import { Progress } from '../terminal/progress';
import { refusalFor } from './run-items';
import { withLocalFile } from './sync-source';

interface Findings {
  census: ValueCensus;
  scanned: number;
  notScanned: { path: string; status: 'skipped' | 'failed'; reason: string }[];
}

const VALUES_SHOWN = 10;
const PATHS_SHOWN = 10;

export async function scanFolder(root: string, { all }: { all?: boolean }): Promise<void> {
  requireReadable(root, 'folder');
  const findings: Findings = { census: new ValueCensus(), scanned: 0, notScanned: [] };
  const found = [...walkFolder(root)];
  const files = found.filter((file) => 'location' in file);
  findings.notScanned.push(...found.filter((file) => 'reason' in file));

  const done = { files: 0, bytes: 0 };
  const progress = new Progress('Scanning', {
    files: files.length,
    bytes: files.reduce((sum, { size }) => sum + size, 0),
  });
  for (const { path, location, size } of files) {
    await noting(path, findings, () =>
      withLocalFile(location, (source) => scan(source, path, new Allowance(size), findings)),
    );
    progress.update({ files: ++done.files, bytes: (done.bytes += size) });
  }
  progress.stop();

  const { census, scanned, notScanned } = findings;
  const elements = census.entries();
  printResult({ scanned, not_scanned: notScanned, elements }, () => [
    ...table(elements.flatMap((entry) => toRows(entry, all ? Infinity : VALUES_SHOWN))),
    '',
    `Scanned the headers of ${countOf(scanned, 'DICOM file')}. Text in pixels is not found this way.`,
  ]);
  for (const { path, reason } of notScanned.slice(0, PATHS_SHOWN)) warn(`Not scanned: ${path}: ${reason}`);
  if (notScanned.length > PATHS_SHOWN)
    warn(`${formatCount(notScanned.length - PATHS_SHOWN)} more were not scanned; --json lists them.`);
  if (notScanned.some(({ status }) => status === 'failed')) process.exitCode = EXIT_FAILED;
}

async function scan(
  source: ByteSource,
  path: string,
  allowance: Allowance,
  findings: Findings,
): Promise<void> {
  const head = await readHead(source, SNIFF_BYTES);
  if (looksLikeDicom(head)) {
    const hasPreamble = head.toString('latin1', PREAMBLE_BYTES, PREAMBLE_BYTES + 4) === 'DICM';
    findings.census.add(await readDicom(source), hasPreamble ? head.subarray(0, PREAMBLE_BYTES) : undefined);
    findings.scanned++;
  } else if (looksLikeZip(head)) {
    const inside = allowance.inside();
    for (const member of await listZip(source, DEID_LIMITS.archiveMembers)) {
      const memberPath = `${path}/${member.path}`;
      inside.spend(member.size, 1);
      await noting(memberPath, findings, async () =>
        scan(await openZipMember(source, member), memberPath, inside, findings),
      );
    }
  } else {
    findings.notScanned.push({ path, status: 'skipped', reason: 'It is not DICOM.' });
  }
}

async function noting(path: string, { notScanned }: Findings, work: () => Promise<void>): Promise<void> {
  await work().catch((error: unknown) =>
    notScanned.push({ path, status: 'failed', reason: refusalFor(error).reason }),
  );
}

function toRows({ name, values, truncated }: CensusEntry, limit: number): string[][] {
  const rows = values
    .slice(0, limit)
    .map(({ value, files }) => [
      formatCount(files).padStart(7),
      shorten(value, limit > VALUES_SHOWN ? 1024 : 80),
    ]);
  const rest = values.length - rows.length;
  if (rest > 0) rows.push(['', `… ${formatCount(rest)}${truncated ? '+' : ''} more (see --all)`]);
  else if (truncated) rows.push(['', '… and more than can be listed']);
  return rows.map((row, at) => [at === 0 ? name : '', ...row]);
}
