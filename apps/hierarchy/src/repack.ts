// Makes the zip that a series becomes when instances arrive. Unless one replaces a stored instance, no stored byte is
// read or written again: the new zip is a joined blob of the old one's members, the new members and a new directory.
import { fillsZip, zipBodyLength, zipEnding, ZipWriter } from '@larmor/archive';
import { joinBlobs, newBlobKey, recipeKeyOf, type BlobInfo, type BlobStore } from '@larmor/storage';
import { UniqueNames } from '@larmor/text';
import type { Member } from './series-plan';

/** A zip to be made from members of the stored and the staged one. Its directory lists them in this order. */
export interface RepackOrder {
  stored?: BlobInfo;
  staged: BlobInfo;
  members: Member[];
}

export interface Repacked {
  order: RepackOrder;
  blob: BlobInfo;
  /** With their names and offsets in the new zip. */
  members: Member[];
  /** What the file must name from now on, for a joined blob to be kept. The staged blob may be one of them. */
  parts: BlobInfo[];
  /** The keys to delete if it is not used after all. */
  written: string[];
}

export function repack(blobs: BlobStore, order: RepackOrder, runId?: string): Promise<Repacked> {
  const { stored, members } = order;
  const kept = members.filter(({ item }) => !item);
  // They do not fill it if one has been replaced, or if the series was a bare instance.
  return stored && fillsZip(kept, stored.size)
    ? append(blobs, order, stored, kept, runId)
    : rewrite(blobs, order, runId);
}

async function rewrite(blobs: BlobStore, order: RepackOrder, runId?: string): Promise<Repacked> {
  const names = new UniqueNames();
  const named = order.members.map((member) => ({ ...member, name: names.claim(preferredName(member)) }));
  const { blob, members } = await pack(blobs, order, named, runId);
  return { order, blob, members, parts: [], written: [blob.key] };
}

async function append(
  blobs: BlobStore,
  order: RepackOrder,
  stored: BlobInfo,
  kept: Member[],
  runId?: string,
): Promise<Repacked> {
  const names = new UniqueNames();
  for (const { name } of kept) names.claim(name);
  const arriving = order.members.filter(({ item }) => item);
  const named = arriving.map((member) => ({ ...member, name: names.claim(preferredName(member)) }));
  // A part is kept whole, so the staged zip can be one only if it holds nothing that was refused.
  const isAsStaged =
    fillsZip(arriving, order.staged.size) && named.every(({ name }, index) => name === arriving[index]?.name);
  const part = isAsStaged
    ? { blob: order.staged, members: arriving }
    : await pack(blobs, order, named, runId);

  const start = zipBodyLength(kept);
  const moved = new Map(
    part.members.map((member) => [member.sopKey, { ...member, offset: start + member.offset }]),
  );
  const members = order.members.map((member) => moved.get(member.sopKey) ?? member);
  const { blob, recipe } = await joinBlobs(
    blobs,
    [
      { blob: stored, length: start },
      { blob: part.blob, length: zipBodyLength(part.members) },
    ],
    zipEnding(members),
  );
  const parts = [...(recipeKeyOf(stored.key) ? [] : [stored]), part.blob, recipe];
  return { order, blob, members, parts, written: isAsStaged ? [recipe.key] : [part.blob.key, recipe.key] };
}

/** Copies members into a new zip, under the names that they come with. */
async function pack(
  blobs: BlobStore,
  { stored, staged }: RepackOrder,
  wanted: Member[],
  runId?: string,
): Promise<{ blob: BlobInfo; members: Member[] }> {
  const members: Member[] = [];
  async function* chunks(): AsyncGenerator<Buffer> {
    const zip = new ZipWriter();
    for (const member of wanted) {
      const { item, name, offset, size, crc } = member;
      const content = await blobs.stream(((!item && stored) || staged).key, { offset, length: size });
      members.push({ ...member, ...(yield* zip.member({ name, size, crc }, content)) });
    }
    yield* zip.end();
  }
  return { blob: await blobs.put(newBlobKey(runId), chunks()), members };
}

function preferredName({ item, name }: Member): string {
  return item?.member.preferredName ?? name;
}
