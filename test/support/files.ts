import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import yauzl from 'yauzl';
import { scratchFolder } from './scratch';

/** A new folder that holds these files, by relative path. */
export function folderOf(files, root = scratchFolder()) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  return root;
}

export function fileOf(name, content) {
  return join(folderOf({ [name]: content }), name);
}

/** Relative paths, sorted. A folder that a running server deletes meanwhile is left out; with `mayVanish`, the root too. */
export function filesIn(root, { mayVanish = false } = {}) {
  try {
    return readdirSync(root, { withFileTypes: true })
      .flatMap((entry) => {
        if (!entry.isDirectory()) return entry.isFile() ? entry.name : [];
        return filesIn(join(root, entry.name), { mayVanish: true }).map((path) => join(entry.name, path));
      })
      .sort();
  } catch (error) {
    if (mayVanish && error.code === 'ENOENT') return [];
    throw error;
  }
}

export function filesContaining(root, marker) {
  return filesIn(root).filter((path) => {
    try {
      return path.includes(marker) || readFileSync(join(root, path)).includes(marker);
    } catch (error) {
      // A running server may delete a file between the listing and the read.
      if (error.code === 'ENOENT') return false;
      throw error;
    }
  });
}

/** A zip's members, as [name, bytes], in order. */
export async function unzip(archive) {
  const zip = await yauzl.fromBufferPromise(archive, { lazyEntries: true });
  const members = [];
  for await (const entry of zip.eachEntry()) {
    members.push([entry.fileName, await buffer(await zip.openReadStreamPromise(entry))]);
  }
  return members;
}
