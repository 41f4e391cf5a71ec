// Decides, instance by instance, what a series zip holds once new instances have arrived.
import type { ConflictStrategy } from '@larmor/contracts';
import type { Instance } from '@larmor/hierarchy';
import type { ItemUpdate } from '@larmor/imports';
import { DUPLICATE } from '@larmor/intake';
import { verdictOnConflict, type Conflict, type StagedItem } from './arrival';

/** An instance, and where its bytes are now. */
export interface Member extends Instance {
  /** Set if it is arriving, and so lies in the staged zip and not in the stored one. */
  item?: StagedItem;
}

export interface SeriesFacts {
  /** The members of the zip that already holds this series. */
  stored: Member[];
  /** Instances in other files that share a SOPInstanceUID with an arriving one. */
  elsewhere: Pick<Member, 'sopKey' | 'contentHash'>[];
  /** A conflict that concerns every instance not already in the zip. */
  conflict?: Conflict;
  strategy: ConflictStrategy;
}

export interface SeriesPlan {
  members: Member[];
  /** Outcomes of the items that do not become members. */
  refused: ItemUpdate[];
}

const NO_UIDS = { seriesUid: null, uid: null, sopClass: null };
const SUPERSEDED = {
  status: 'skipped',
  code: 'superseded',
  reason: 'A later file in this import has the same SOPInstanceUID and replaced it.',
} as const;

export function planSeries(
  items: StagedItem[],
  { stored, elsewhere, conflict, strategy }: SeriesFacts,
): SeriesPlan {
  const members = new Map(stored.map((member) => [member.sopKey, member]));
  const otherUids = new Set(elsewhere.map(({ sopKey }) => sopKey));
  const otherCopies = new Set(elsewhere.map(({ sopKey, contentHash }) => sopKey + contentHash));
  const refused: ItemUpdate[] = [];

  for (const item of items) {
    const { instance: sopKey, number = null } = item.source;
    const { contentHash, name, offset, size, crc, uids } = item.member;
    const rival = members.get(sopKey);
    if (rival ? rival.contentHash === contentHash : !conflict && otherCopies.has(sopKey + contentHash)) {
      refused.push({ id: item.id, ...DUPLICATE });
      continue;
    }
    const code = rival
      ? 'instance-conflict'
      : (conflict ?? (otherUids.has(sopKey) ? 'instance-conflict' : undefined));
    const verdict = code && verdictOnConflict(code, strategy, item);
    if (verdict) {
      refused.push({ id: item.id, ...verdict });
      continue;
    }
    if (rival?.item) refused.push({ id: rival.item.id, ...SUPERSEDED });
    members.set(sopKey, { sopKey, contentHash, name, number, offset, size, crc, ...NO_UIDS, ...uids, item });
  }
  const last = Number.MAX_SAFE_INTEGER;
  return { members: [...members.values()].sort((a, b) => (a.number ?? last) - (b.number ?? last)), refused };
}
