import { PREVIEW_LIMITS, type ExportTrial, type PreviewedFile, type RulePreview } from '@larmor/contracts';
import { Database } from '@larmor/db';
import {
  lineagesOf,
  newestFiles,
  toContainer,
  toFile,
  type ContainerRow,
  type FileRow,
} from '@larmor/hierarchy';
import { describeReadings, ExportRules, exportValues, type RuleLevel } from '@larmor/patterns';
import { safeName } from '@larmor/text';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requireUsable } from '../runs/run.service';

/** More than are shown, so that a narrow filter still has something to show. */
const FILES_TRIED = 200;

@Injectable()
export class ExportPreviewService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async preview(caller: Caller, id: string, trial: ExportTrial): Promise<RulePreview> {
    const { id: projectId } = await this.access.project(caller, 'export data', id);
    requireUsable(() => new ExportRules(trial.rules));
    const rules = new ExportRules(trial.rules);
    const rows = await newestFiles(this.db, projectId, FILES_TRIED);
    const lineages = await lineagesOf(
      this.db,
      rows.map(({ parentId }) => parentId),
    );
    const tried = rows
      .map((row) => judge(rules, row, lineages.get(row.parentId)?.slice(1) ?? []))
      .sort(
        (a, b) => Number(b.status === 'done') - Number(a.status === 'done') || a.path.localeCompare(b.path),
      );
    return { files: tried.slice(0, PREVIEW_LIMITS.files), readings: describeReadings(rules.filters) };
  }
}

function judge(rules: ExportRules, file: FileRow, parents: ContainerRow[]): PreviewedFile {
  const path = [...parents.map(({ label }) => label), file.name].join('/');
  const context = {
    ...Object.fromEntries(parents.map((row) => [row.level, toContainer(row)])),
    file: toFile(file),
  };
  const level = parents.findLast((row) => row.level !== 'analysis')?.level as RuleLevel;
  const rule = rules.select(level, context);
  if ('code' in rule)
    return { path, status: 'skipped', reason: rule.reason, rule: null, destination: null, warnings: [] };

  const { text, empty } = rule.path.render(exportValues(context), { whenEmpty: 'UNKNOWN' });
  const levels = text.split('/').filter((name) => name !== '' && name !== '.');
  const analysis = parents.find((row) => row.level === 'analysis');
  if (analysis) levels.splice(-1, 0, 'ANALYSES', analysis.label);
  const destination = levels.map(safeName).join('/');
  return {
    path,
    status: 'done',
    reason: null,
    rule: rules.rules.indexOf(rule) + 1,
    destination:
      rule.settings.unzip && /\.zip$/i.test(file.name)
        ? `${destination.replace(/\.zip$/i, '')}/`
        : destination,
    warnings: empty.map((field) => `${field} is empty, so the path has UNKNOWN in its place.`),
  };
}
