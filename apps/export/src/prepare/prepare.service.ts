import { publish } from '@larmor/bus';
import { SiteConfig } from '@larmor/config';
import type { ExportOptions } from '@larmor/contracts';
import { Database, insertRows, type Queries } from '@larmor/db';
import { ExportRules, type CompiledExportRule } from '@larmor/patterns';
import { lockRun, type RunRow } from '@larmor/runs';
import { ThreadPool } from '@larmor/threads';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { walkSnapshot } from '../snapshot-walk';
import { Units } from '../units';
import type { Preparation, PrepareTask } from './prepare-task';

@Injectable()
export class PrepareService implements OnModuleDestroy {
  /** Started when first needed, since most exports need no preparing. */
  private pool?: ThreadPool<PrepareTask, Preparation[]>;

  constructor(
    private readonly db: Database,
    private readonly config: SiteConfig,
  ) {}

  async select(runId: string): Promise<void> {
    await this.db.inTransaction(async (tx) => {
      const run = await lockRun(tx, runId);
      if (run.status !== 'pending' || run.announced) return;
      await publish(tx, 'export.selected', (await recordWhatToPrepare(tx, run)).events(runId));
      await publish(tx, 'export.advanced', { run_id: runId });
      await tx.run.updateMany({ where: { id: runId }, data: { announced: true } });
    });
  }

  async prepare(runId: string, unitId: string): Promise<void> {
    const run = await this.db.run.findUniqueOrThrow({ where: { id: runId }, include: { deidProfile: true } });
    const files = await this.db.$queryRaw<PrepareTask['files']>`
      SELECT "fileId", name, unzip, "blobKey", size::float8, hash
      FROM export_preparation JOIN file_version USING ("fileId", version)
      WHERE "runId" = ${runId}::uuid AND "unitId" = ${unitId}::uuid AND result IS NULL`;
    if (run.status !== 'pending' || files.length === 0) return;
    this.pool ??= new ThreadPool('prepare', this.config);
    const results = await this.pool.run({ runId, profile: run.deidProfile, files });

    const rows = JSON.stringify(files.map(({ fileId }, index) => ({ fileId, result: results[index] })));
    await this.db.inTransaction(async (tx) => {
      await lockRun(tx, runId);
      await tx.$executeRaw`
        UPDATE export_preparation p SET result = done.result
        FROM jsonb_to_recordset(${rows}::jsonb) AS done("fileId" uuid, result jsonb)
        WHERE p."runId" = ${runId}::uuid AND p."fileId" = done."fileId" AND p.result IS NULL`;
      await publish(tx, 'export.advanced', { run_id: runId });
    });
  }

  async onModuleDestroy(): Promise<void> {
    await this.pool?.destroy();
  }
}

async function recordWhatToPrepare(tx: Queries, run: RunRow): Promise<Units> {
  const options = run.options as ExportOptions;
  const [rules, units] = [new ExportRules(options.rules), new Units()];
  if (!run.deidProfileId && !options.rules.some(({ unzip }) => unzip)) return units;

  const unzips = ({ settings }: CompiledExportRule, name: string): boolean =>
    settings.unzip === true && /\.zip$/i.test(name);
  for await (const page of walkSnapshot(tx, run)) {
    const data = page.flatMap(({ level, parents, file }) => {
      const rule = rules.select(level, { ...parents, file });
      if ('code' in rule || (!run.deidProfileId && !unzips(rule, file.name))) return [];
      const { id: fileId, version, name, size } = file;
      return { runId: run.id, fileId, version, name, unzip: unzips(rule, name), unitId: units.assign(size) };
    });
    await insertRows(tx, 'export_preparation', data);
  }
  return units;
}
