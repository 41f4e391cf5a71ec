// The site's gears, each version of which never changes.
import { readTar, TarError } from '@larmor/archive';
import {
  badRequest,
  conflict,
  idSchema,
  notFound,
  Problem,
  type Gear,
  type GearInfo,
  type GearQuery,
  type GearSettings,
  type Page,
} from '@larmor/contracts';
import { anyOf, BY_NAME, newId, pageOf, type Queries } from '@larmor/db';
import {
  BUILT_IN_GEARS,
  categoryOf,
  GEAR_LIMITS,
  imageOf,
  parseManifest,
  type Manifest,
} from '@larmor/gears';
import { newBlobKey, type BlobStore } from '@larmor/storage';
import { decodeText, didYouMean, formatBytes } from '@larmor/text';
import type { GearRow } from './tables';

type NewGear = Pick<GearRow, 'id' | 'name' | 'version' | 'manifest'> &
  Partial<Pick<GearRow, 'runner' | 'blobKey' | 'size' | 'hash'>>;

export function addBuiltInGears(db: Queries): Promise<void> {
  return insertIfNew(
    db,
    BUILT_IN_GEARS.map((manifest) => ({ ...rowOf(manifest), runner: 'built-in' })),
  );
}

export async function addImageGear(
  db: Queries,
  manifestText: string,
  settings: GearSettings,
): Promise<GearRow> {
  const manifest = parseManifest(manifestText);
  if (!imageOf(manifest))
    throw badRequest(
      'The manifest names no image in custom.gear-builder.image, so there is nothing to run. Add the folder that it is in.',
    );
  return addGear(db, rowOf(manifest), settings);
}

export async function addFolderGear(
  db: Queries,
  blobs: BlobStore,
  tar: AsyncIterable<Buffer>,
  settings: GearSettings,
): Promise<GearRow> {
  const { key, size, sha256 } = await blobs.put(newBlobKey(), withinLimit(tar));
  try {
    return await addGear(
      db,
      { ...rowOf(await manifestIn(blobs, key)), blobKey: key, size, hash: sha256 },
      settings,
    );
  } finally {
    const user = await db.selectFrom('gear').select('id').where('blobKey', '=', key).executeTakeFirst();
    if (!user) await blobs.delete(key);
  }
}

export function listGears(db: Queries, query: GearQuery): Promise<Page<GearRow>> {
  const gears = db.selectFrom('gear').selectAll();
  return pageOf(query.name === undefined ? gears : gears.where('name', '=', query.name), BY_NAME, query);
}

/** By its id, by "name:version", or by its name for the highest version. */
export async function resolveGear(db: Queries, reference: string): Promise<GearRow> {
  const [name = '', version] = reference.split(/:(.*)/s);
  const gears = db.selectFrom('gear').selectAll();
  const isId = idSchema.safeParse(reference).success;
  const versions = await (
    isId ? gears.where('id', '=', reference) : gears.where('name', '=', name)
  ).execute();
  if (versions.length === 0) {
    const known = await db.selectFrom('gear').select('name').distinct().orderBy('name').execute();
    const hint = didYouMean(
      name,
      known.map((gear) => gear.name),
    );
    throw notFound(`There is no gear "${name}".${hint} See: larmor gear list`);
  }
  versions.sort((a, b) => b.version.localeCompare(a.version, 'en', { numeric: true }));
  const gear = versions.find((each) => version === undefined || each.version === version);
  if (!gear)
    throw notFound(
      `${name} has no version ${version}. It has: ${versions.map((each) => each.version).join(', ')}.`,
    );
  return gear;
}

/** Jobs, rules or batches, each with its gear. A gear is never deleted. */
export async function withGears<Row extends { gearId: string }>(
  db: Queries,
  rows: Row[],
): Promise<(Row & { gear: GearRow })[]> {
  if (rows.length === 0) return [];
  const ids = [...new Set(rows.map(({ gearId }) => gearId))];
  const gears = await db.selectFrom('gear').selectAll().where('id', '=', anyOf(ids)).execute();
  const byId = new Map(gears.map((gear) => [gear.id, gear]));
  return rows.map((row) => ({ ...row, gear: byId.get(row.gearId)! }));
}

export function manifestOf(gear: GearRow): Manifest {
  return JSON.parse(gear.manifest) as Manifest;
}

export function toGearInfo(gear: GearRow): GearInfo {
  return { id: gear.id, name: gear.name, version: gear.version, category: categoryOf(manifestOf(gear)) };
}

export function toGear(gear: GearRow): Gear {
  const manifest = manifestOf(gear);
  return {
    ...toGearInfo(gear),
    label: manifest.label,
    description: manifest.description,
    image: imageOf(manifest) ?? null,
    has_folder: gear.blobKey !== null,
    runner: gear.runner ?? 'sandbox',
    time_limit_minutes: gear.minutes,
    memory_limit_mb: gear.memoryMb,
    created: gear.createdAt.toISOString(),
    manifest,
  };
}

/** Adding the same again is no error, and can change its limits, which are the site's and no part of the version. */
async function addGear(db: Queries, gear: NewGear, settings: GearSettings): Promise<GearRow> {
  const { name, version } = gear;
  await insertIfNew(db, [gear]);
  const stored = await db
    .selectFrom('gear')
    .selectAll()
    .where('name', '=', name)
    .where('version', '=', version)
    .executeTakeFirstOrThrow();
  if (
    stored.manifest !== gear.manifest ||
    stored.hash !== (gear.hash ?? null) ||
    stored.runner === 'built-in'
  )
    throw conflict(
      `The site has another ${name}:${version}, and a version never changes. Give this one a new "version".`,
    );
  return db
    .updateTable('gear')
    .set({
      runner: settings.runner === 'process' ? 'process' : null,
      minutes: settings.time_limit_minutes,
      memoryMb: settings.memory_limit_mb,
    })
    .where('id', '=', stored.id)
    .returningAll()
    .executeTakeFirstOrThrow();
}

async function insertIfNew(db: Queries, gears: NewGear[]): Promise<void> {
  await db
    .insertInto('gear')
    .values(gears)
    .onConflict((existing) => existing.doNothing())
    .execute();
}

function rowOf(manifest: Manifest): NewGear {
  return { id: newId(), name: manifest.name, version: manifest.version, manifest: JSON.stringify(manifest) };
}

async function manifestIn(blobs: BlobStore, blobKey: string): Promise<Manifest> {
  const files = new Map<string, Buffer>();
  try {
    for await (const { path, head } of readTar(await blobs.stream(blobKey), GEAR_LIMITS.manifestBytes + 1))
      if (path === 'manifest.json' || path === 'run') files.set(path, head);
  } catch (error) {
    throw error instanceof TarError ? badRequest(`That is not a plain tar file: ${error.message}.`) : error;
  }
  const text = files.get('manifest.json');
  if (!text) throw badRequest('The folder has no manifest.json at its top.');
  const manifest = parseManifest(decodeText(text));
  if (!manifest.command && !files.has('run') && !imageOf(manifest))
    throw badRequest('The manifest has no "command", and the folder has no file named run.');
  return manifest;
}

async function* withinLimit(content: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let bytes = 0;
  for await (const chunk of content) {
    if ((bytes += chunk.length) > GEAR_LIMITS.folderBytes)
      throw new Problem(
        413,
        `A gear's folder may be at most ${formatBytes(GEAR_LIMITS.folderBytes)}. Make an image of it.`,
      );
    yield chunk;
  }
}
