// Runs the rules and a local profile over the source, and gives what may be sent.
import { openFileSource, type ByteSource } from '@larmor/dicom';
import {
  inspect,
  UNPACKED,
  type ImportRules,
  type Inspection,
  type Refusal,
  type SourceFile,
  type Unpacking,
} from '@larmor/intake';
import { createWriteStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { refusalOf, unreadable } from '../local/walk-folder';
import { pathHider } from './hidden-paths';
import { refusalOn, type Cleaned, type LocalProfile } from './local-profile';
import { coverage, type Outgoing, type SourceEntry } from './outgoing';
import { BATCH } from './send-files';

export interface Cleaning {
  profile: LocalProfile;
  /** None when every file goes into one container. */
  rules?: ImportRules;
  unpacking: Unpacking;
  pathKey: string;
}

const NOTHING = { files: 0, bytes: 0 };

export async function* cleanedFiles(
  entries: Iterable<SourceEntry>,
  cleaning: Cleaning,
): AsyncGenerator<Outgoing> {
  const cleaner = new Cleaner(cleaning);
  for (const entry of entries) {
    const last =
      'reason' in entry
        ? cleaner.refused({ ...entry, size: 0, modified: new Date(0) }, refusalOf(entry))
        : yield* cleaner.cleanLocal(entry);
    yield { ...last, covers: coverage(entry) };
  }
}

class Cleaner {
  private readonly hide: (path: string) => string;
  private readonly fields: string[];

  constructor(private readonly cleaning: Cleaning) {
    this.hide = pathHider(cleaning.pathKey);
    this.fields = cleaning.rules?.rules.flatMap(({ placedFields }) => placedFields) ?? [];
  }

  /** Yields an archive's members, and returns the entry for the file itself. */
  async *cleanLocal(file: SourceFile & { location: string }): AsyncGenerator<Outgoing, Outgoing> {
    let source: Awaited<ReturnType<typeof openFileSource>> | undefined;
    try {
      source = await openFileSource(file.location);
      const { rules, unpacking } = this.cleaning;
      const inspection = rules && (await inspect(rules, file, source, unpacking));
      if (!rules || inspection?.kind !== 'archive') return await this.clean(file, source, inspection);
      for await (const member of inspection.members) {
        yield member.source
          ? await this.clean(
              member.file,
              member.source,
              await inspect(rules, member.file, member.source, 'no'),
            )
          : this.refused(member.file, member.refusal);
      }
      return this.refused(file, UNPACKED);
    } catch (error) {
      return this.refused(
        file,
        (error as NodeJS.ErrnoException).syscall ? refusalOf(unreadable(file.path, error)) : refusalOn(error),
      );
    } finally {
      await source?.close();
    }
  }

  refused(file: SourceFile, unsent: Refusal, matched_filters: string[] = []): Outgoing {
    return {
      path: '(hidden)',
      size: 0,
      modified: new Date(0),
      covers: NOTHING,
      note: { unsent, size: file.size, matched_filters, ref: this.hide(file.path) },
    };
  }

  private async clean(file: SourceFile, source: ByteSource, inspection?: Inspection): Promise<Outgoing> {
    const { profile, rules } = this.cleaning;
    const matched_filters = inspection?.matchedFilters;
    if (inspection?.kind === 'refused') return this.refused(file, inspection.refusal, matched_filters);
    const taken = inspection?.kind === 'taken' ? inspection : undefined;
    const cleaned = await profile.apply(file, source, rules && taken && { rules, index: taken.index });
    if ('status' in cleaned) return this.refused(file, cleaned, matched_filters);

    // The path and the times, which can give away a name or a scan date, go only where a rule asks for them.
    const { name, note } = cleaned;
    const created = this.fields.includes('ctime') ? file.created?.toISOString() : undefined;
    return {
      path: rules?.placesByPath ? file.path : `${file.path.includes('/') ? '(hidden)/' : ''}${name}`,
      modified: this.fields.includes('mtime') ? file.modified : new Date(0),
      note: { ...note, name, created, matched_filters, rule: taken?.index, ref: this.hide(file.path) },
      covers: NOTHING,
      ...(await contentOf(cleaned, source.size)),
    };
  }
}

/** A tar entry states its size first, so a large output waits in a temporary file. It is already de-identified. */
async function contentOf(
  { content: chunks }: Cleaned,
  sourceSize: number,
): Promise<Pick<Outgoing, 'content' | 'size' | 'dispose'>> {
  if (sourceSize <= BATCH.bytes / 4) {
    const content = await buffer(chunks);
    return { content, size: content.length };
  }
  const folder = mkdtempSync(join(tmpdir(), 'larmor-upload-'));
  const content = join(folder, 'file');
  const dispose = (): void => {
    process.off('exit', dispose);
    rmSync(folder, { recursive: true, force: true });
  };
  process.setMaxListeners(0).on('exit', dispose);
  await pipeline(chunks, createWriteStream(content));
  return { content, size: statSync(content).size, dispose };
}
