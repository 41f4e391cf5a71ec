// De-identifies source files into the staging folder. Each thread of a run has one of these.
import { looksLikeZip, openZipMember } from '@larmor/archive';
import {
  Allowance,
  containsIdentifier,
  Deidentifier,
  isTar,
  loadProfile,
  neutralName,
  rewrittenName,
  withoutGzipSuffix,
} from '@larmor/deid';
import { FIRST_WINDOW_BYTES, readHead, type ByteSource } from '@larmor/dicom';
import {
  holdsDicom,
  IDENTIFYING_LABEL,
  SightingLog,
  stageFile,
  unpack,
  type Answers,
  type SightingReader,
  type CleanFile,
  type StageSettings,
  type UnpackOptions,
} from '@larmor/intake';
import { safeName } from '@larmor/text';
import { closeSync, mkdtempSync, openSync, rmSync, writevSync } from 'node:fs';
import { join } from 'node:path';
import { logLines } from './deid-log';
import { localSightingReader } from './local-people';
import {
  refusalFor,
  type Draft,
  type Outcome,
  type Refusal,
  type RunSetup,
  type SourceFile,
  type Unpacked,
} from './run-items';
import { withLocalFile } from './sync-source';

const UNCOVERED = 'It is not DICOM, and no section of the profile covers it.';
const TAINTED_PATH =
  'The path of the output holds a patient name, ID or birth date that the profile changed.';
const WRITE_BYTES = 2 ** 20;

export class DraftWriter {
  private readonly deidentifier: Deidentifier;
  private readonly folder: string;
  private readonly accepted: string[];
  private readonly sightings: SightingReader;
  private answers: Answers = {};
  private drafts = 0;

  constructor(private readonly setup: RunSetup) {
    const { profileText, secret, lookupTable, staging, released } = setup;
    this.deidentifier = new Deidentifier(loadProfile(profileText), {
      secret: Buffer.from(secret),
      lookupTable,
    });
    this.sightings = localSightingReader(setup.peopleKey, this.deidentifier);
    // An output has a neutral name unless the user asks for another, and then a warning is enough.
    this.accepted = [IDENTIFYING_LABEL.code, ...released];
    // A folder for each thread, because creating files in one folder takes turns.
    this.folder = mkdtempSync(join(staging, 'drafts-'));
  }

  async writeAll(files: SourceFile[], answers: Answers = {}): Promise<Outcome[]> {
    this.answers = answers;
    const outcomes: Outcome[] = [];
    const room = Buffer.allocUnsafe(FIRST_WINDOW_BYTES);
    for (const file of files) {
      try {
        outcomes.push(await withLocalFile(file.location, (source) => this.write(source, file), room));
      } catch (error) {
        outcomes.push(refusalFor(error));
      }
    }
    return outcomes;
  }

  private async write(whole: ByteSource, { path, member }: SourceFile): Promise<Outcome> {
    const source = member ? await openZipMember(whole, member) : whole;
    const allowance = member && new Allowance(0, 1, this.setup.allowance);
    return (await isTar(source))
      ? this.writeMembers(source, path, allowance)
      : this.draft(source, path, allowance);
  }

  /** Raw members are only ever in memory. If it throws, its drafts are never placed, and go with the staging folder. */
  private async writeMembers(tar: ByteSource, path: string, allowance?: Allowance): Promise<Unpacked> {
    const keepsZips = this.deidentifier.profile.zip.declared;
    const opens: UnpackOptions['opens'] = async (file, source) =>
      (await isTar(source)) ||
      (!keepsZips && looksLikeZip(await readHead(source, 4)) && holdsDicom(file, source));
    const options = { opens, asRoot: this.setup.isOneFile, takesAnyName: true, allowance };
    const members: Unpacked['members'] = [];
    for await (const member of unpack({ path, size: tar.size, modified: new Date(0) }, tar, options)) {
      const { path, size } = member.file;
      const outcome = member.source
        ? await this.draft(member.source, path, member.allowance).catch(refusalFor)
        : member.refusal;
      members.push({ path, size, outcome });
    }
    return { members };
  }

  private async draft(source: ByteSource, path: string, allowance?: Allowance): Promise<Draft | Refusal> {
    const { deidentifier, accepted } = this;
    const { keepPaths } = this.setup;
    let log: string | undefined;
    const { whoIs, seen } = new SightingLog(this.sightings, this.answers);
    const settings: StageSettings = { deidentifier, whoIs, keepPaths, allowance, uncovered: 'skip' };
    if (deidentifier.profile.deidLog)
      settings.explain = (elements, name) =>
        (log =
          (log ?? '') +
          logLines(name === path || name === withoutGzipSuffix(path) ? path : `${path}/${name}`, elements));

    const location = `${this.folder}/${this.drafts++}`;
    const result = await stageFile({ path, accepted, details: { name: path } }, source, settings, (chunks) =>
      writeChunks(location, chunks),
    );
    const sightings = [...seen.values()].flatMap((ofFile) => [...ofFile]);
    if ('status' in result)
      return { ...result, ...(result.code === 'uncovered' && { reason: UNCOVERED }), sightings };

    const { folder, name } = keepPaths ? mirroredPlace(path, result.first) : sortedPlace(result.first);
    const { warnings, changedIdentifiers, namedByProfile } = result.first;
    if ((keepPaths || namedByProfile) && containsIdentifier(`${folder}/${name}`, changedIdentifiers))
      warnings.push(TAINTED_PATH);
    return { location, folder, name, warnings, log, sightings };
  }
}

type Place = Pick<Draft, 'folder' | 'name'>;

function mirroredPlace(path: string, written: CleanFile): Place {
  // A path from an archive may point anywhere.
  const levels = path
    .split('/')
    .filter((level) => level && level !== '.')
    .map(safeName);
  const own = levels.pop();
  return {
    folder: levels.join('/'),
    name: written.namedByProfile || !own ? written.name : rewrittenName(own, written),
  };
}

/** From de-identified values alone. */
function sortedPlace(written: CleanFile): Place {
  const { dataSet } = written;
  const study = safeName(dataSet?.text(0x0020000d) ?? 'no-study');
  const series = safeName(dataSet?.text(0x0020000e) ?? 'no-series');
  const folder = dataSet ? `${study}/${series}` : 'other';
  return { folder, name: neutralName(written) };
}

async function writeChunks(location: string, chunks: AsyncIterable<Buffer>): Promise<void> {
  const file = openSync(location, 'wx');
  let [pending, size]: [Buffer[], number] = [[], 0];
  const flush = (): void => {
    const written = size > 0 ? writevSync(file, pending) : 0;
    // A short write means a full disk, and the next attempt says so.
    [pending, size] = [written < size ? [Buffer.concat(pending).subarray(written)] : [], size - written];
    if (size > 0) flush();
  };
  try {
    for await (const chunk of chunks) {
      pending.push(chunk);
      if ((size += chunk.length) >= WRITE_BYTES) flush();
    }
    flush();
  } catch (error) {
    rmSync(location, { force: true });
    throw error;
  } finally {
    closeSync(file);
  }
}
