// Every blob that a row names, with what the rows say of its bytes, for a backup to copy and a verification to check.
import type { Queries } from '@larmor/db';
import { JOINED_PREFIX } from '@larmor/storage';
import { sql, type Compilable } from 'kysely';
import type { FileRow, NamedBlobRow } from '../tables';

export interface StoredBlob extends Pick<NamedBlobRow, 'key' | 'size' | 'hash'> {
  /** It is of a file or a gear, rather than of work under way. */
  lasting: boolean;
}

export interface DescribedBlob extends NamedBlobRow {
  /** Whether the file's own row says the same as that of its newest version. */
  agrees: boolean;
  /** Of a series: each instance's offset, size and CRC, in order. */
  members: [number, number, number][] | null;
}

/** Each once, however many rows share it. A joined blob is in its parts. Those that may soon go are first. */
export function selectStoredBlobs(db: Queries): Compilable<StoredBlob> {
  return db
    .selectFrom('named_blob')
    .select(['key', 'size', 'hash', sql<boolean>`bool_or(kind IN ('file', 'part', 'gear'))`.as('lasting')])
    .where(sql<boolean>`NOT starts_with(key, ${JOINED_PREFIX})`)
    .groupBy(['key', 'size', 'hash'])
    .orderBy(sql`bool_or(kind = 'file')`);
}

/** The next few in the order of their keys, and at least one. Parts count as the versions that they make up. */
export function describeBlobsAfter(
  db: Queries,
  after: string,
  most: { blobs: number; bytes: number },
): Promise<DescribedBlob[]> {
  const next = db
    .selectFrom('named_blob')
    .selectAll()
    .where('key', '>', after)
    .where('kind', '<>', 'part')
    .orderBy('key')
    .limit(most.blobs);
  const share = db
    .selectFrom(next.as('next'))
    .selectAll()
    .select(sql<number>`sum(size) OVER (ORDER BY key) - size`.as('before'));
  return db
    .selectFrom(share.as('share'))
    .leftJoin('file', (join) =>
      join
        .on('share.kind', '=', 'file')
        .onRef('file.id', '=', 'share.id')
        .onRef('file.version', '=', 'share.version'),
    )
    .select(({ selectFrom }) => [
      'key',
      'kind',
      'share.id',
      'share.version',
      'share.size',
      'share.hash',
      sql<boolean>`file.id IS NULL OR (file."blobKey", file.size, file.hash) = (key, share.size, share.hash)`.as(
        'agrees',
      ),
      selectFrom('instance')
        .select(
          sql<DescribedBlob['members']>`json_agg(json_build_array("offset", size, crc) ORDER BY "offset")`.as(
            'members',
          ),
        )
        .whereRef('fileId', '=', 'file.id')
        .as('members'),
    ])
    .where('before', '<', most.bytes)
    .orderBy('key')
    .execute();
}

/** Those whose newest version has no row. */
export function filesWithoutVersion(
  db: Queries,
  limit: number,
): Promise<Pick<FileRow, 'id' | 'version' | 'blobKey'>[]> {
  return db
    .selectFrom('file')
    .select(['id', 'version', 'blobKey'])
    .where(({ not, exists, selectFrom }) =>
      not(
        exists(
          selectFrom('file_version')
            .select('fileId')
            .whereRef('fileId', '=', 'file.id')
            .whereRef('file_version.version', '=', 'file.version'),
        ),
      ),
    )
    .limit(limit)
    .execute();
}
