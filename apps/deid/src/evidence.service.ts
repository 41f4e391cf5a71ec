import { SiteConfig, SiteSecret } from '@larmor/config';
import { Database } from '@larmor/db';
import { redactSecrets } from '@larmor/deid';
import type { EvidenceReport, ProjectState, ScanProfile } from '@larmor/evidence';
import {
  findContainer,
  sitePathOf,
  toContainer,
  toFile,
  walkSubtree,
  type ContainerRow,
} from '@larmor/hierarchy';
import { holdingImports } from '@larmor/imports';
import {
  completeScan,
  failScan,
  findProfile,
  noteScanProgress,
  startScan,
  type DeidScanRow,
} from '@larmor/profiles';
import { describeError, log } from '@larmor/telemetry';
import { runOnOwnThread } from '@larmor/threads';
import { withdrawalsOver } from '@larmor/withdrawals';
import { Injectable } from '@nestjs/common';
import type { EvidenceEntry, EvidenceTask } from './evidence.worker';

/** Fewer than the bus allows an event, so that whoever waits is told before it would be parked. */
const MAX_ATTEMPTS = 3;

class CalledOff extends Error {}

/** Carries out privacy scans. An attempt that is cut short leaves nothing, and the next starts again. */
@Injectable()
export class EvidenceService {
  /** A process does one at a time, which bounds its memory and leaves the other cores to imports. */
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly config: SiteConfig,
  ) {}

  run(id: string): Promise<void> {
    const turn = this.last.then(() => this.attempt(id));
    this.last = turn.catch(() => undefined);
    return turn;
  }

  private async attempt(id: string): Promise<void> {
    const scan = await startScan(this.db, id);
    if (!scan) return;
    try {
      if (scan.attempts > MAX_ATTEMPTS) throw new Error('the service stopped during each attempt');
      await this.carryOut(scan);
    } catch (error) {
      if (error instanceof CalledOff) return;
      if (scan.attempts < MAX_ATTEMPTS) throw error;
      log.error({ id, error: describeError(error) }, 'gave up a privacy scan');
      await failScan(this.db, id, `The site could not do this. Its log has the cause, under ${id}.`);
    }
  }

  private async carryOut({ id, projectId, containerId, againstId }: DeidScanRow): Promise<void> {
    const target = await findContainer(this.db, containerId);
    const source = againstId === null ? null : await findContainer(this.db, againstId);
    if (!target || target.deletedAt || source === undefined || source?.deletedAt)
      return void (await failScan(this.db, id, 'What was to be scanned, or its source, has been deleted.'));
    const progress = { id, files: 0 };
    const report = await runOnOwnThread<EvidenceTask, EvidenceReport>(
      'evidence',
      this.config,
      { target: await sitePathOf(this.db, target), hasSource: source !== null },
      {
        target: this.entriesOf(target, progress),
        source: source ? this.entriesOf(source, progress) : undefined,
      },
    );
    await completeScan(this.db, this.secret, id, { ...report, project: await this.stateOf(projectId) });
  }

  private async stateOf(projectId: string): Promise<ProjectState> {
    const imports = (await holdingImports(this.db)).filter((run) => run.projectId === projectId);
    const project = await findContainer(this.db, projectId);
    const withdrawals = project ? await withdrawalsOver(this.db, project) : [];
    return {
      held: imports.map(({ id, held }) => ({ import_id: id, files: held })),
      withdrawals: withdrawals.map(({ id, createdAt }) => ({ id, created: createdAt.toISOString() })),
    };
  }

  private async *entriesOf(
    root: ContainerRow,
    progress: { id: string; files: number },
  ): AsyncGenerator<EvidenceEntry[]> {
    const profiles = new Map<string | null, ScanProfile | undefined>([[null, undefined]]);
    for await (const page of walkSubtree(this.db, root)) {
      const entries: EvidenceEntry[] = [];
      for (const { path, ...node } of page) {
        if ('container' in node) {
          entries.push({ path, container: toContainer(node.container) });
          continue;
        }
        const { blobKey, deidProfileId } = node.file;
        if (!profiles.has(deidProfileId)) profiles.set(deidProfileId, await this.profileOf(deidProfileId!));
        entries.push({ path, entry: toFile(node.file), blobKey, profile: profiles.get(deidProfileId) });
        progress.files++;
      }
      if (!(await noteScanProgress(this.db, progress.id, progress.files))) throw new CalledOff();
      yield entries;
    }
  }

  private async profileOf(id: string): Promise<ScanProfile | undefined> {
    const row = await findProfile(this.db, id);
    if (!row) return undefined;
    const text = redactSecrets(this.secret.decrypt(row.text));
    return { id, name: row.name, version: row.version, text, hasLookupTable: Boolean(row.lookupTable) };
  }
}
