// Rewrites a zip or a tar, member by member, as a zip. It is read twice: first to find every failure, name and CRC, then to write.
// Comments, times and extra fields are never copied, since any of them may identify.
import { extendCrc, ZipWriter, type ZipEntry } from '@larmor/archive';
import { DicomError, readChunks, type ByteSource, type DataSet } from '@larmor/dicom';
import { safeName, UniqueNames } from '@larmor/text';
import { hashText } from '../actions/hash';
import { baseName, nameByRules } from '../actions/output-name';
import { containsIdentifier } from '../dicom/term-search';
import { DeidError, DeidHold } from '../errors';
import type { PatientProfiles } from '../patient-profiles';
import type { ZipSection } from '../profile/profile';
import type { DeidOptions, FileResult, WrittenFile } from '../results';
import { Allowance } from './allowance';
import { archiveFault, withoutGzipSuffix, type ArchiveMember, type OpenedArchive } from './open-archive';

type Route = (source: ByteSource, options: DeidOptions, allowance: Allowance) => Promise<FileResult>;

interface Planned extends ZipEntry {
  member: ArchiveMember;
  isRewritten: boolean;
  /** Whether `afterHeader` replaced any of it. If not, that slow step is spared the second reading. */
  isReplaced?: boolean;
  /** Whether `name` is still the source's. */
  hasSourceName: boolean;
}

const KEPT =
  'A zip has members that no section covers. They are in the output unchanged, and are not de-identified.';
const LEFT_OUT =
  'A zip has members that no section covers, and they were left out. "allow-unmatched-files: true" under "zip:" keeps them.';
const RENAMED = 'A member of a zip was renamed, because its name held a patient name, ID or birth date.';
const REPACKED = 'A tar was repacked as a zip.';
const NO_FILE = 'A link or a special file in a tar was left out.';
export const APPLE_DOUBLE = "It is macOS's record of another file's attributes.";
const MAX_NAME_BYTES = 0xffff;

export async function deidentifyArchive(
  { format, members, inside }: OpenedArchive,
  { profile, keys }: PatientProfiles,
  options: DeidOptions,
  route: Route,
): Promise<FileResult> {
  const unmatched = profile.zip.unmatched ?? options.uncovered ?? profile.uncovered;
  const [warnings, identifiers] = [new Set<string>(), new Set<string>()];
  const { afterHeader } = options;
  const plan: Planned[] = [];
  let dataSet: DataSet | undefined;
  let [uncovered, skipped, hasUnchangedMembers] = [0, '', false];
  for (const [at, member] of members.entries()) {
    if (member.type !== 'file') {
      warnings.add(NO_FILE);
      continue;
    }
    try {
      const content = await member.open();
      let isReplaced = false;
      const noting: DeidOptions['afterHeader'] =
        afterHeader &&
        (async (instance) => {
          const after = await afterHeader(instance);
          isReplaced ||= after !== instance;
          return after;
        });
      const result = await route(
        content,
        { ...options, sourceName: member.path, afterHeader: noting },
        inside,
      );
      const name = baseName(member.path);
      if (result.outcome === 'skipped') {
        warnings.add(`A member of a ${format} was left out. ${result.reason}`);
        // macOS adds these to every tar, and they are no cause to turn one into a zip.
        if (format === 'zip' || result.reason !== APPLE_DOUBLE) skipped = result.reason;
      } else if (result.outcome === 'uncovered') {
        uncovered ||= at + 1;
        if (unmatched !== 'keep') continue;
        const measured = await measure(readChunks(content));
        plan.push({ member, name, ...measured, isRewritten: false, hasSourceName: true });
      } else {
        const hasSourceName =
          !result.namedByProfile && (result.kind !== 'dicom' || options.keepPaths === true);
        const measured = await measure(result.chunks());
        plan.push({
          member,
          name: hasSourceName ? rewrittenName(name, result) : result.name,
          ...measured,
          isRewritten: true,
          isReplaced,
          hasSourceName,
        });
        result.warnings.forEach((warning) => warnings.add(warning));
        result.changedIdentifiers.forEach((identifier) => identifiers.add(identifier));
        dataSet ??= result.dataSet;
        hasUnchangedMembers ||= result.hasUnchangedMembers === true;
      }
    } catch (error) {
      throw located(error, `Member ${at + 1} of the ${format}`);
    }
  }

  // Office documents and NumPy archives are zips too.
  if (skipped ? plan.length === 0 : !plan.some(({ isRewritten }) => isRewritten))
    return skipped
      ? { outcome: 'skipped', reason: `Nothing in the ${format} can be de-identified. ${skipped}` }
      : { outcome: 'uncovered' };
  if (uncovered && unmatched === 'fail')
    throw new DeidError(
      `No section covers member ${uncovered} of the ${format}, and the "zip:" section does not allow that.`,
    );
  if (uncovered) warnings.add(unmatched === 'keep' ? KEPT : LEFT_OUT);
  if (format === 'tar') warnings.add(REPACKED);
  nameMembers(plan, profile.zip, options, [...identifiers], warnings);

  async function* chunks(): AsyncGenerator<Buffer> {
    const writer = new ZipWriter();
    for (const entry of plan) {
      const content = await entry.member.open();
      const again = {
        ...options,
        sourceName: entry.member.path,
        explain: undefined,
        afterHeader: entry.isReplaced ? afterHeader : undefined,
      };
      const result = entry.isRewritten ? await route(content, again, Allowance.unlimited()) : undefined;
      if (result && result.outcome !== 'written')
        throw new DeidError('The zip changed while it was being read.');
      yield* writer.member(entry, result ? result.chunks() : readChunks(content));
    }
    const comment = profile.zip.fields.at(-1)?.action;
    yield* writer.end(
      Buffer.from(comment?.kind === 'replace-with' ? comment.values.join() : '').subarray(0, 0xffff),
    );
  }

  const named = nameByRules(
    profile.zip,
    options.sourceName,
    { keys, patient: '', lookUp: () => '' },
    warnings,
  );
  const name = named ?? safeName(baseName(options.sourceName ?? 'archive.zip'));
  return {
    outcome: 'written',
    kind: 'zip',
    // The suffix is added and not replaced, so that a.tar never takes the place of a.zip.
    name: format === 'tar' && !/\.zip$/i.test(name) ? `${name}.zip` : name,
    namedByProfile: named !== undefined,
    chunks,
    dataSet,
    hasUnchangedMembers: hasUnchangedMembers || plan.some(({ isRewritten }) => !isRewritten),
    warnings: [...warnings],
    changedIdentifiers: [...identifiers],
  };
}

/** The source's name, with a suffix that is true of the output: nothing is compressed again, and a tar is now a zip. */
export function rewrittenName(sourceName: string, { kind, name }: Partial<WrittenFile>): string {
  return kind === 'zip' && name ? name : withoutGzipSuffix(sourceName);
}

/** Folders are source text, so they are dropped unless the profile hashes them or the user asks for them. */
function nameMembers(
  plan: Planned[],
  section: ZipSection,
  { keepPaths }: DeidOptions,
  identifiers: string[],
  warnings: Set<string>,
): void {
  const namesByFolder = new Map<string, UniqueNames>();
  for (const entry of plan) {
    const levels = entry.member.path.split('/').slice(0, -1).filter(Boolean);
    const hashed = (level: string): string => hashText(level, section.settings);
    const kept = section.hashSubdirectories ? levels.map(hashed) : keepPaths ? levels.map(safeName) : [];
    const folder = kept.map((level) => `${level}/`).join('');
    if (Buffer.byteLength(folder) > MAX_NAME_BYTES - 255)
      throw new DeidError('A member of the zip has too long a path.');

    if (entry.hasSourceName && !keepPaths && containsIdentifier(entry.name, identifiers)) {
      const extension = /(\.[a-z][a-z\d]{0,4})(\.gz)?$/i.exec(entry.name)?.[0] ?? '';
      entry.name = `file${containsIdentifier(extension, identifiers) ? '' : extension}`;
      warnings.add(RENAMED);
    }
    const names = namesByFolder.get(folder.toLowerCase()) ?? new UniqueNames();
    namesByFolder.set(folder.toLowerCase(), names);
    entry.name = folder + names.claim(safeName(entry.name));
  }
}

async function measure(chunks: AsyncIterable<Buffer>): Promise<{ size: number; crc: number }> {
  let [size, crc] = [0, 0];
  for await (const chunk of chunks) [size, crc] = [size + chunk.length, extendCrc(crc, chunk)];
  return { size, crc };
}

/** Members are named by number, because their names may identify. */
function located(error: unknown, where: string): unknown {
  const fault = archiveFault(error);
  if (fault) return new DeidError(`${where} cannot be read: ${fault}.`);
  if (error instanceof DeidHold) return new DeidHold(error.code, `${where}: ${error.message}`);
  return error instanceof DeidError || error instanceof DicomError
    ? new DeidError(`${where}: ${error.message}`)
    : error;
}
