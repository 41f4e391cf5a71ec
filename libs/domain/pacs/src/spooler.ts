// Where instances first land. Nothing is parsed and the database is not asked for each one: an instance costs one
// durable append. A row names the journal before anything is in it, and the ingest service sorts it once it is closed.
import type { Database } from '@larmor/db';
import { PeerError } from '@larmor/dicom-net';
import type { BlobStore, Content, Journal } from '@larmor/storage';
import { describeError, log } from '@larmor/telemetry';
import { randomUUID } from 'node:crypto';
import { closeSpool, openSpool, renewSpoolLease, SPOOL_LEASE_MS, spoolPrefix } from './spools';

const LEASE_MARGIN_MS = 2000;
/** So that a long association does not hold up the series that it has finished. */
const SPOOL_MS = 5000;

export interface Sender {
  nodeId: string;
  calledAe: string;
}

/** Keeps what one association sends, one instance at a time. */
export class Spooler {
  private spool?: Spool;
  private rotation?: NodeJS.Timeout;
  /** Appending and closing take turns. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly sender: Sender,
  ) {}

  /** Resolves once the file is durable and sure to be sorted. `retrieved` says that this site asked for it. */
  keep(file: Content, retrieved: boolean): Promise<void> {
    const kept = this.turn.then(async () => {
      if (!this.spool) {
        this.spool = await Spool.open(this.db, this.blobs, { ...this.sender, retrieved });
        this.rotation = setTimeout(() => void this.close(), SPOOL_MS);
      }
      await this.spool.append(file);
    });
    this.turn = kept.catch((error) => {
      if (!(error instanceof PeerError))
        log.error({ error: describeError(error) }, 'could not keep an instance');
      return this.closeNow();
    });
    return kept;
  }

  /** Never rejects. A later instance starts another spool. */
  async close(): Promise<void> {
    await (this.turn = this.turn.then(() => this.closeNow()));
  }

  private async closeNow(): Promise<void> {
    const { spool } = this;
    this.spool = undefined;
    clearTimeout(this.rotation);
    await spool
      ?.close()
      .catch((error) => log.warn({ error: describeError(error) }, 'left a spool to its lease'));
  }
}

class Spool {
  private count = 0;
  private readonly renewal = setInterval(() => void this.renew().catch(() => undefined), SPOOL_LEASE_MS / 3);

  private constructor(
    private readonly db: Database,
    private readonly id: string,
    private readonly journal: Journal,
    private isLeased: () => boolean,
  ) {}

  static async open(
    db: Database,
    blobs: BlobStore,
    { nodeId, calledAe, retrieved }: Sender & { retrieved: boolean },
  ): Promise<Spool> {
    const [id, isLeased] = [randomUUID(), startLease()];
    await db.inTransaction((tx) => openSpool(tx, { id, nodeId, calledAe, retrieved }));
    return new Spool(db, id, await blobs.openJournal(spoolPrefix(id)), isLeased);
  }

  async append(file: Content): Promise<void> {
    await this.journal.append(file);
    // After the write: if the lease still holds now, nobody can have read the journal without this record.
    if (!this.isLeased()) await this.renew();
    this.count++;
  }

  async close(): Promise<void> {
    const { id, count } = this;
    clearInterval(this.renewal);
    await this.journal.close();
    await this.db.inTransaction((tx) => closeSpool(tx, id, count));
  }

  private async renew(): Promise<void> {
    const isLeased = startLease();
    if (!(await renewSpoolLease(this.db, this.id, this.count)))
      throw new Error('The spool was closed while it was being written to.');
    this.isLeased = isLeased;
  }
}

/** By both clocks, since one can be set back and the other stands still while the machine sleeps. */
function startLease(): () => boolean {
  const [wall, steady] = [Date.now(), performance.now()];
  return () => Math.max(Date.now() - wall, performance.now() - steady) < SPOOL_LEASE_MS - LEASE_MARGIN_MS;
}
