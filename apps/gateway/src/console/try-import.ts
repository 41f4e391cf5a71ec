// What an import would do with a few files. They are grouped and staged as it would, into a sink that keeps no bytes.
import type { SiteSecret } from '@larmor/config';
import { PREVIEW_LIMITS, type ImportTrial, type PreviewedFile, type RulePreview } from '@larmor/contracts';
import { bufferSource, readExactly, type ByteSource } from '@larmor/dicom';
import {
  ArchiveError,
  assignUnit,
  IDENTIFYING_LABEL,
  ImportRules,
  inspect,
  PLACED_LEVELS,
  refusalFor,
  SightingLog,
  SightingReader,
  stageUnit,
  STORED_UNCOVERED,
  verdictOn,
  warningsOn,
  WOULD_STORE_UNCOVERED,
  type Answers,
  type Member,
  type Obstacle,
  type Sighting,
  type Sink,
  type SourceFile,
  type StageSettings,
  type UnitFile,
  type UnitKeys,
  type Unpacking,
} from '@larmor/intake';
import { describeReadings } from '@larmor/patterns';
import { deidentifierFor, type DeidProfileRow } from '@larmor/profiles';
import { openPlace, type StoragePlace } from '@larmor/storages';
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';

export interface ImportTask extends Pick<ImportTrial, 'rules' | 'files'> {
  place?: StoragePlace;
  profile?: DeidProfileRow;
  projectId: string;
  /** Who its patients are, as far as an earlier try has shown. */
  answers: Answers;
}

export interface TriedImport extends RulePreview {
  /** In the order in which an import would judge them. */
  sightings: Sighting[];
}

interface Sample extends UnitFile {
  content: ByteSource;
  row: Row;
}

/** Filled in once its file's unit is staged. */
interface Row {
  path: string;
  outcome?: Pick<PreviewedFile, 'status'> & Partial<PreviewedFile>;
  /** Set for an archive that was unpacked. */
  members?: Row[];
}

const ENTRIES_LISTED = 1000;
/** What a member of an archive counts for at least, so that a great many tiny ones are not all kept. */
const LEAST_MEMBER_BYTES = 4096;
const IDENTIFYING = 'A label or name that comes from its path holds a patient name, ID or birth date.';

/** Nothing is kept, so nothing needs hashing. */
const KEYS: UnitKeys = {
  key: (...parts) => JSON.stringify(parts),
  unitId: (...parts) => JSON.stringify(parts),
  looseUnit: '',
};

const INTO_ROWS: Sink<Sample, void> = {
  write: (content) => finished(Readable.from(content).resume()),
  keep({ placement, parts }) {
    const labels = PLACED_LEVELS.flatMap((level) => placement?.[level]?.label ?? []);
    for (const { file, warnings } of parts)
      file.row.outcome = {
        status: 'done',
        rule: file.details.rule! + 1,
        destination: [...labels, placement?.file.name].join('/'),
        warnings: warnings.map((text) => (text === STORED_UNCOVERED ? WOULD_STORE_UNCOVERED : text)),
      };
  },
  stop: ({ row }, obstacle) => stop(row, obstacle),
};

export async function tryImport(task: ImportTask, secret: SiteSecret): Promise<TriedImport> {
  const rules = new ImportRules(task.rules);
  const deidentifier = task.profile && deidentifierFor(task.profile, secret);
  const reader = new SightingReader((...parts) => secret.keyedHash(task.projectId, ...parts), deidentifier);
  const { whoIs, personOf, seen } = new SightingLog<UnitFile>(reader, task.answers);
  const trial = new Trial({ rules, deidentifier, whoIs, personOf });
  const rows: Row[] = [];
  for await (const [file, bytes] of samplesOf(task, secret))
    rows.push(await trial.add(file, bufferSource(bytes), 'for-dicom'));
  await trial.stage();

  const inOrder = [...seen].sort(([a], [b]) => Buffer.compare(Buffer.from(a.path), Buffer.from(b.path)));
  if (!deidentifier)
    for (const [file, sightings] of inOrder)
      for (const { id } of sightings)
        (file as Sample).row.outcome?.warnings?.push(...warningsOn(task.answers[id] ?? {}));
  return {
    files: rows.map(toPreviewed),
    readings: describeReadings(rules.filters),
    sightings: inOrder.flatMap(([, sightings]) => [...sightings]),
  };
}

class Trial {
  private readonly units = new Map<string, Sample[]>();
  private roomForMembers: number = PREVIEW_LIMITS.sampleBytes;

  constructor(private readonly settings: StageSettings & { rules: ImportRules }) {}

  async add(file: SourceFile, content: ByteSource, unpacking: Unpacking): Promise<Row> {
    const row: Row = { path: file.path };
    try {
      const inspection = await inspect(this.settings.rules, file, content, unpacking);
      if (inspection.kind === 'archive')
        return { ...row, members: await this.addMembers(inspection.members) };
      const assigned =
        inspection.kind === 'refused'
          ? inspection.refusal
          : await assignUnit(KEYS, { ...inspection, file, source: content });
      if (assigned.status === 'pending') {
        const { unitId, source = null, details } = assigned;
        const unit = this.units.get(unitId) ?? [];
        const created = file.created?.toISOString();
        unit.push({ ...file, accepted: [], source, details: { ...details, created }, content, row });
        this.units.set(unitId, unit);
      } else stop(row, assigned);
    } catch (error) {
      stop(row, error instanceof ArchiveError ? refusalFor(error) : verdictOn(error));
    }
    return row;
  }

  async stage(): Promise<void> {
    for (const unit of this.units.values())
      await stageUnit(unit, {
        read: (files) => files.map((file) => ({ file, content: file.content, size: file.size })),
        sink: INTO_ROWS,
        settings: this.settings,
      });
  }

  /** A member can be read only until the next one comes. One that there is no room to keep is tried at once, alone. */
  private async addMembers(members: AsyncIterable<Member>): Promise<Row[]> {
    const rows: Row[] = [];
    for await (const { file, source } of members) {
      if (!source) continue;
      if ((this.roomForMembers -= Math.max(source.size, LEAST_MEMBER_BYTES)) >= 0) {
        rows.push(await this.add(file, bufferSource(await readExactly(source, 0, source.size)), 'no'));
        continue;
      }
      const alone = new Trial(this.settings);
      const row = await alone.add(file, source, 'no');
      await alone.stage();
      if (isTaken(row)) return [...rows, row];
    }
    return rows;
  }
}

function stop(row: Row, { status, code, reason }: Obstacle): void {
  row.outcome = { status, reason: code === IDENTIFYING_LABEL.code ? IDENTIFYING : reason };
}

function isTaken({ outcome }: Row): boolean {
  return outcome?.status !== 'skipped';
}

/** An archive is judged by its first member that a rule takes. */
function toPreviewed(row: Row): PreviewedFile {
  const { path, outcome = { status: 'skipped', reason: 'No rule takes any of its members.' } } =
    row.members?.find(isTaken) ?? row;
  const { status, reason = null, rule = null, destination = null, warnings = [] } = outcome;
  return { path, status, reason, rule, destination, warnings };
}

async function* samplesOf(
  { files, place }: ImportTask,
  secret: SiteSecret,
): AsyncGenerator<[SourceFile, Buffer]> {
  for (const { path, modified, content } of files) {
    const bytes = Buffer.from(content, 'base64');
    yield [{ path, size: bytes.length, modified: new Date(modified ?? Date.now()) }, bytes];
  }
  if (!place) return;
  const storage = await openPlace(place, secret);
  let [listed, taken] = [0, files.length];
  for await (const entry of storage.list()) {
    if (++listed > ENTRIES_LISTED || taken >= PREVIEW_LIMITS.files) return;
    if ('problem' in entry || entry.size > PREVIEW_LIMITS.sampleBytes) continue;
    taken++;
    yield [
      entry,
      entry.size > 0 ? await storage.read(entry.path, { offset: 0, length: entry.size }) : Buffer.alloc(0),
    ];
  }
}
