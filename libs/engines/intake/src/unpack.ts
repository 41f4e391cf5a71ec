// Turns an archive into the source files in it. Nothing is ever written under a member's name.
import {
  Allowance,
  archiveFault,
  DeidError,
  looksLikeArchive,
  openArchive,
  withoutGzipSuffix,
  type ArchiveMember,
} from '@larmor/deid';
import { looksLikeDicom, readHead, SNIFF_BYTES, type ByteSource } from '@larmor/dicom';
import type { SourceFile } from './import-fields';
import type { Refusal } from './placement';

export type Member = { file: SourceFile } & (
  { source: ByteSource; allowance: Allowance; refusal?: undefined } | { refusal: Refusal; source?: undefined }
);

/** The archive as a whole cannot be used. */
export class ArchiveError extends Error {}

const LEAVES: Refusal = {
  status: 'failed',
  code: 'unsafe-path',
  reason: 'Its name points outside the archive.',
};
const NO_CONTENT: Record<Exclude<ArchiveMember['type'], 'file'>, Refusal> = {
  link: {
    status: 'skipped',
    code: 'not-a-file',
    reason: 'It is a link, and links in an archive are not followed.',
  },
  special: { status: 'skipped', code: 'not-a-file', reason: 'Not a regular file.' },
};

export { looksLikeArchive };

/** Whether there is DICOM in it at any depth. A compressed image or table is told by its first bytes. */
export async function holdsDicom(archive: SourceFile, source: ByteSource): Promise<boolean> {
  let damage: Refusal | undefined;
  for await (const member of unpack(archive, source, { opens: async () => true, takesAnyName: true })) {
    if (member.source && looksLikeDicom(await readHead(member.source, SNIFF_BYTES))) return true;
    if (member.refusal?.code === 'bad-archive') damage ??= member.refusal;
  }
  if (damage) throw new ArchiveError(damage.reason);
  return false;
}

export interface UnpackOptions {
  /** Whether to go into an archive within the archive, or to give it as a file. */
  opens(nested: SourceFile, source: ByteSource): Promise<boolean>;
  /** Give paths from the archive's root, without its own name in front. */
  asRoot?: boolean;
  /** Give a member whose name points outside the archive, since the caller makes every name safe. */
  takesAnyName?: boolean;
  /** What is left to an archive that this one came out of. */
  allowance?: Allowance;
}

/** Yields nothing for a gzip file that holds neither DICOM nor an archive. Throws ArchiveError. */
export async function* unpack(
  archive: SourceFile,
  source: ByteSource,
  options: UnpackOptions,
): AsyncGenerator<Member> {
  try {
    yield* flatten(archive, source, options, options.allowance ?? new Allowance(source.size));
  } catch (error) {
    if (error instanceof DeidError) throw new ArchiveError(error.message);
    throw archiveFault(error) ? new ArchiveError(damaged(error).reason) : error;
  }
}

async function* flatten(
  archive: SourceFile,
  source: ByteSource,
  options: UnpackOptions,
  outer: Allowance,
): AsyncGenerator<Member> {
  const opened = await openArchive(source, outer);
  if (!opened) return;
  const allowance = opened.inside;
  if (opened.format === 'gzip') {
    const { content } = opened;
    const file = { ...archive, path: withoutGzipSuffix(archive.path), size: content.size };
    if (looksLikeDicom(await readHead(content, SNIFF_BYTES))) yield { file, source: content, allowance };
    else yield* flatten(archive, content, options, allowance);
    return;
  }

  const folder = options.asRoot ? '' : `${archive.path}/`;
  for (const member of opened.members) {
    const { path, size, modified = archive.modified, type } = member;
    const name = path.replace(/^(\.\/)+/, '').replace(/\0|\p{Cs}/gu, '\uFFFD');
    const file = { path: folder + name, size, modified };
    if (type !== 'file' || (leaves(path) && !options.takesAnyName)) {
      yield { file, refusal: type === 'file' ? LEAVES : NO_CONTENT[type] };
      continue;
    }
    try {
      const content = await member.open();
      const head = await readHead(content, SNIFF_BYTES);
      if (looksLikeArchive(head) && !looksLikeDicom(head) && (await options.opens(file, content)))
        yield* flatten(file, content, { ...options, asRoot: false }, allowance);
      else yield { file, source: content, allowance };
    } catch (error) {
      if (!archiveFault(error) && !(error instanceof ArchiveError)) throw error;
      yield { file, refusal: damaged(error) };
    }
  }
}

function leaves(name: string): boolean {
  return /^([/\\]|[a-z]:[/\\])|(^|[/\\])\.\.([/\\]|$)/i.test(name);
}

function damaged(error: unknown): Refusal {
  return {
    status: 'failed',
    code: 'bad-archive',
    reason: error instanceof ArchiveError ? error.message : `It cannot be unpacked: ${archiveFault(error)}.`,
  };
}
