import { publish } from '@larmor/bus';
import { conflict, type HeldDecision } from '@larmor/contracts';
import { Database, type Prisma, type Queries } from '@larmor/db';
import { profileInForce } from '@larmor/profiles';
import { lockRun } from '@larmor/runs';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { requirePermission } from '../access/permissions';
import { RunService, type ProjectRun } from '../runs/run.service';

const REJECTED = { status: 'skipped', code: 'rejected', reason: 'It was held, and then rejected.' } as const;

@Injectable()
export class HeldService {
  constructor(
    private readonly db: Database,
    private readonly runs: RunService,
  ) {}

  async resolve(
    caller: Caller,
    runId: string,
    { action, item_ids, code }: HeldDecision,
  ): Promise<{ resolved: number }> {
    const run = await this.runs.owned(caller, 'import data', 'import', runId);
    if (run.dryRun) throw conflict('A dry run keeps nothing to accept or reject.');
    const where = { runId, status: 'held' as const, code, id: item_ids && { in: item_ids } };
    return this.db.inTransaction(async (tx) => {
      const { status } = await lockRun(tx, runId);
      if (status !== 'running' && status !== 'completed') return { resolved: 0 };
      // What a profile held has no staged copy: it is still as it came.
      const heldByProfile = await tx.importItem.count({ where: { ...where, stagedFileId: null } });
      if (heldByProfile > 0) requirePermission(caller, 'release data that a profile held', run.project);
      if (action === 'accept') return { resolved: await accept(tx, run, where) };

      const { count } = await tx.importItem.updateMany({ where, data: REJECTED });
      await publish(tx, 'import.advanced', { run_id: runId });
      return { resolved: count };
    });
  }
}

/** Sends the items on from where they stopped, under the profile now in force, whose lookup table may have grown. */
async function accept(tx: Queries, run: ProjectRun, where: Prisma.ImportItemWhereInput): Promise<number> {
  const items = await tx.importItem.findMany({
    where,
    select: { id: true, unitId: true, stagedFileId: true },
  });
  if (items.length === 0) return 0;
  await tx.$executeRaw`
    UPDATE import_item SET status = 'pending', accepted = accepted || code, code = NULL, reason = NULL
    WHERE id = ANY (${items.map(({ id }) => id)}::bigint[])`;

  const deidProfileId = (await profileInForce(tx, run.project))?.id ?? run.deidProfileId;
  await tx.run.update({
    where: { id: run.id },
    data: { status: 'running', finishedAt: null, deidProfileId },
  });
  for (const type of ['series.found', 'file.staged'] as const) {
    const units = new Set(
      items.flatMap(({ unitId, stagedFileId }) =>
        unitId && (type === 'file.staged') === (stagedFileId !== null) ? unitId : [],
      ),
    );
    await publish(
      tx,
      type,
      [...units].map((unit_id) => ({ run_id: run.id, unit_id })),
    );
  }
  return items.length;
}
