// How an import or export is going: its badges, its figures, and a list of them.
import type { Run, RunWarning } from '@larmor/contracts';
import { hasEnded } from '@larmor/sdk';
import { useEffect, type ReactNode } from 'react';
import { Link } from 'wouter';
import { queryClient } from '../site/client';
import type { Paged } from '../site/queries';
import { capitalised, countOf, formatBytes, formatCount, formatTime } from '../ui/format';
import { Badge, Figures, Progress } from '../ui/marks';
import { Notice } from '../ui/states';
import { Table, TIME } from '../ui/table';

export type Kind = 'import' | 'export';
export type ShownRun = Run & { options: { dry_run: boolean } };

export const isGoing = (run: Run): boolean => !hasEnded(run);
export const anyIsGoing = (runs: Run[]): boolean => runs.some(isGoing);

/** "Completed" alone would hide that some files failed or wait. */
export function RunBadges({ run: { status, counts, options, warnings } }: { run: ShownRun }): ReactNode {
  return (
    <span className="row">
      <Badge state={status} />
      {options.dry_run && <Badge state="dry run" />}
      {counts.held > 0 && <span className="badge warn">{formatCount(counts.held)} held</span>}
      {counts.failed > 0 && <span className="badge bad">{formatCount(counts.failed)} failed</span>}
      {warnings.length > 0 && <span className="badge warn">{countOf(warnings.length, 'warning')}</span>}
    </span>
  );
}

export function RunTable(props: { kind: Kind; rows: Paged<ShownRun>; empty: ReactNode }): ReactNode {
  return (
    <Table
      label={`${capitalised(props.kind)}s`}
      rows={props.rows}
      empty={props.empty}
      columns={[
        {
          title: capitalised(props.kind),
          share: 1.4,
          cell: ({ id, label }) => <Link href={`/${props.kind}s/${id}`}>{label}</Link>,
        },
        { title: 'Status', cell: (run) => <RunBadges run={run} /> },
        {
          title: 'Files done',
          width: 130,
          className: 'number',
          cell: ({ counts }) => `${formatCount(counts.done)} of ${formatCount(counts.total)}`,
        },
        { title: 'Started', ...TIME, cell: ({ created }) => formatTime(created) },
      ]}
    />
  );
}

export function RunSummary({ run }: { run: Run }): ReactNode {
  const { counts, bytes, error, warnings, reasons, description } = run;
  // The report is read again only when the counts move, since it may be long.
  useEffect(() => {
    void queryClient.invalidateQueries({
      predicate: ({ queryKey: [name] }) => name === 'listImportItems' || name === 'listExportItems',
    });
  }, [counts.total, counts.pending, counts.held]);
  return (
    <>
      {description && <p>{description}</p>}
      <Figures
        figures={{
          Files: counts.total,
          Done: counts.done,
          Skipped: counts.skipped,
          Held: counts.held,
          Failed: counts.failed,
          'Size done': formatBytes(bytes.done),
        }}
      />
      <Progress counts={counts} />
      {reasons.length > 0 && (
        <p className="muted">
          {reasons.map(({ status, code, count }) => `${formatCount(count)} ${status} (${code})`).join(' · ')}
        </p>
      )}
      {error && <Notice tone="bad">{error}</Notice>}
      <Warnings warnings={warnings} />
    </>
  );
}

export function Warnings({ warnings }: { warnings: RunWarning[] }): ReactNode {
  return warnings.map(({ message, count }) => (
    <Notice key={message} tone="warn">
      {count === null ? message : `${countOf(count, 'file')}: ${message}`}
    </Notice>
  ));
}
