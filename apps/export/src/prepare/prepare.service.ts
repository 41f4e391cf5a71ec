import { SiteConfig } from '@larmor/config';
import type { ExportOptions } from '@larmor/contracts';
import { Database, type Queries } from '@larmor/db';
import {
  addPreparations,
  announceSelection,
  recordPreparations,
  unpreparedFilesOf,
  type Preparation,
  type UnpreparedFile,
} from '@larmor/exports';
import { ExportRules, type CompiledExportRule } from '@larmor/patterns';
import { findProfile, type DeidProfileRow } from '@larmor/profiles';
import { getRun, lockRun, type RunRow } from '@larmor/runs';
import { ThreadPool } from '@larmor/threads';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { walkSnapshot } from '../snapshot-walk';
import { Units } from '../units';

export interface PrepareTask {
  runId: string;
  profile: DeidProfileRow | null;
  files: UnpreparedFile[];
}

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
      await announceSelection(tx, runId, (await recordWhatToPrepare(tx, run)).ids);
    });
  }

  async prepare(runId: string, unitId: string): Promise<void> {
    const { status, deidProfileId } = await getRun(this.db, runId);
    const files = await unpreparedFilesOf(this.db, runId, unitId);
    if (status !== 'pending' || files.length === 0) return;
    const profile = deidProfileId ? await findProfile(this.db, deidProfileId) : null;
    if (profile === undefined) throw new Error("The export's profile is gone.");
    this.pool ??= new ThreadPool('prepare', this.config);
    const prepared = await this.pool.run({ runId, profile, files });
    const results = files.map(({ fileId }, index) => ({ fileId, result: prepared[index] }));
    await this.db.inTransaction((tx) => recordPreparations(tx, runId, results));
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
    await addPreparations(tx, data);
  }
  return units;
}
