// Rewrites a zip member by member. It is read twice: first to find every failure, name and CRC, then to write.
// Comments, times and extra fields are never copied, since any of them may identify.
import {
  extendCrc,
  listZip,
  openZipMember,
  ZipError,
  ZipWriter,
  type ZipEntry,
  type ZipListing,
} from '@larmor/archive';
import { DicomError, readChunks, type ByteSource, type DataSet } from '@larmor/dicom';
import { safeName, UniqueNames } from '@larmor/text';
import { hashText } from '../actions/hash';
import { baseName, nameByRules } from '../actions/output-name';
import { containsIdentifier } from '../dicom/term-search';
import { DeidError, DeidHold } from '../errors';
import { DEID_LIMITS } from '../limits';
import type { PatientProfiles } from '../patient-profiles';
import type { ZipSection } from '../profile/profile';
import type { DeidOptions, FileResult } from '../results';
import { Allowance } from './allowance';

type Route = (source: ByteSource, options: DeidOptions, allowance: Allowance) => Promise<FileResult>;

interface Planned extends ZipEntry {
  member: ZipListing;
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
const MAX_NAME_BYTES = 0xffff;

export async function deidentifyZip(
  source: ByteSource,
  { profile, keys }: PatientProfiles,
  options: DeidOptions,
  allowance: Allowance,
  route: Route,
): Promise<FileResult> {
  const members = await listZip(source, DEID_LIMITS.archiveMembers).catch((error: unknown) => {
    throw located(error, 'The zip');
  });
  const inside = allowance.inside();
  for (const { size } of members) inside.spend(size, 1);

  const unmatched = profile.zip.unmatched ?? options.uncovered ?? profile.uncovered;
  const [warnings, identifiers] = [new Set<string>(), new Set<string>()];
  const { afterHeader } = options;
  const plan: Planned[] = [];
  let dataSet: DataSet | undefined;
  let [uncovered, skipped] = [0, ''];
  for (const [at, member] of members.entries()) {
    try {
      const content = await openZipMember(source, member);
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
      const { size, crc } = member;
      const name = baseName(member.path);
      if (result.outcome === 'skipped') {
        warnings.add(`A member of a zip was left out. ${(skipped = result.reason)}`);
      } else if (result.outcome === 'uncovered') {
        uncovered ||= at + 1;
        if (unmatched === 'keep')
          plan.push({ member, name, size, crc, isRewritten: false, hasSourceName: true });
      } else {
        const hasSourceName =
          !result.namedByProfile && (result.kind !== 'dicom' || options.keepPaths === true);
        const measured = await measure(result.chunks());
        plan.push({
          member,
          name: hasSourceName ? name : result.name,
          ...measured,
          isRewritten: true,
          isReplaced,
          hasSourceName,
        });
        result.warnings.forEach((warning) => warnings.add(warning));
        result.changedIdentifiers.forEach((identifier) => identifiers.add(identifier));
        dataSet ??= result.dataSet;
      }
    } catch (error) {
      throw located(error, `Member ${at + 1} of the zip`);
    }
  }

  // Office documents and NumPy archives are zips too.
  if (skipped ? plan.length === 0 : !plan.some(({ isRewritten }) => isRewritten))
    return skipped
      ? { outcome: 'skipped', reason: `Nothing in the zip can be de-identified. ${skipped}` }
      : { outcome: 'uncovered' };
  if (uncovered && unmatched === 'fail')
    throw new DeidError(
      `No section covers member ${uncovered} of the zip, and the "zip:" section does not allow that.`,
    );
  if (uncovered) warnings.add(unmatched === 'keep' ? KEPT : LEFT_OUT);
  nameMembers(plan, profile.zip, options, [...identifiers], warnings);

  async function* chunks(): AsyncGenerator<Buffer> {
    const writer = new ZipWriter();
    for (const entry of plan) {
      const content = await openZipMember(source, entry.member);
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
  return {
    outcome: 'written',
    kind: 'zip',
    name: named ?? safeName(baseName(options.sourceName ?? 'archive.zip')),
    namedByProfile: named !== undefined,
    chunks,
    dataSet,
    warnings: [...warnings],
    changedIdentifiers: [...identifiers],
  };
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
  if (error instanceof ZipError) return new DeidError(`${where} cannot be read: ${error.message}.`);
  if (error instanceof DeidHold) return new DeidHold(error.code, `${where}: ${error.message}`);
  return error instanceof DeidError || error instanceof DicomError
    ? new DeidError(`${where}: ${error.message}`)
    : error;
}
