import type { Container, FileEntry } from '@larmor/contracts';
import { scanForEvidence, type EvidenceReport, type ScanItem, type ScanProfile } from '@larmor/evidence';
import { pagesFrom, threadContext, type Fed } from '@larmor/threads';

export interface EvidenceTask {
  target: string;
  hasSource: boolean;
}

export type EvidenceEntry = { path: string } & (
  { container: Container } | { entry: FileEntry; blobKey: string; profile?: ScanProfile }
);

/** The report is kept in one row. */
const SHARE_OF_LIMITS = 0.1;

export default async function scan({ task, port }: Fed<EvidenceTask>): Promise<EvidenceReport> {
  const { blobs } = await threadContext();
  async function* itemsOf(feed: string): AsyncGenerator<ScanItem> {
    for await (const page of pagesFrom<EvidenceEntry[]>(port, feed))
      for (const each of page) {
        if ('container' in each) {
          yield { kind: 'container', ...each };
          continue;
        }
        const { size } = each.entry;
        const read = (offset: number, length: number): Promise<Buffer> =>
          blobs.read(each.blobKey, { offset, length: Math.min(length, size - offset) });
        yield { kind: 'file', ...each, size, open: (use) => use({ size, read }) };
      }
  }
  const against = task.hasSource ? itemsOf('source') : undefined;
  return scanForEvidence(itemsOf('target'), { target: task.target, against, share: SHARE_OF_LIMITS });
}
