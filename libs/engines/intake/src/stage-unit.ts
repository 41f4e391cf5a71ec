// The one way from source bytes to what is stored, for every import, export, local run and preview:
// header (the profile), pixels, classify and place (the rules), check (identifying labels), pack.
import type { ByteSource } from '@larmor/dicom';
import { stageFiles, stageLooseFile } from './stage-files';
import { stagePack } from './stage-pack';
import { stageSeries } from './stage-series';
import {
  ruleOf,
  type Sink,
  type StagedOutput,
  type StageSettings,
  type Staging,
  type UnitFile,
} from './unit';
import type { Obstacle } from './verdict';

const NO_TIME = new Date(0);

/** Takes files to which `assignUnit` gave the same unit. It throws only for what is no fault of any one file. */
export function stageUnit<File extends UnitFile, Stored>(
  files: File[],
  staging: Staging<File, Stored>,
): Promise<void> {
  const { settings } = staging;
  const rule = files[0] && !settings.isForwarded ? ruleOf(files[0], settings) : undefined;
  if (rule?.packsSeries) return stageSeries(rule, files.toSorted(byNumberThenPath), staging);
  if (rule?.groupBy && (files.length > 1 || rule.settings.zip_single))
    return stagePack(rule, files.toSorted(byNumberThenPath), staging);
  return stageFiles(files, staging);
}

/** What `stageUnit` does with each loose file, for a caller that has one file at a time and packs none. */
export function stageFile<Stored>(
  given: Pick<UnitFile, 'path'> & Partial<UnitFile>,
  content: ByteSource,
  settings: StageSettings,
  write: Sink<UnitFile, Stored>['write'],
): Promise<StagedOutput<UnitFile, Stored> | Obstacle> {
  const { path, size = content.size, modified = NO_TIME, accepted = [], source = null, details = {} } = given;
  const file = { path, size, modified, accepted, source, details };
  return stageLooseFile({ file, content, size }, settings, { write });
}

/** So that a zip's bytes, and the first member that names it, never depend on the order of arrival. */
function byNumberThenPath(a: UnitFile, b: UnitFile): number {
  const last = Number.MAX_SAFE_INTEGER;
  return (
    (a.source?.number ?? last) - (b.source?.number ?? last) ||
    Buffer.compare(Buffer.from(a.path), Buffer.from(b.path))
  );
}
