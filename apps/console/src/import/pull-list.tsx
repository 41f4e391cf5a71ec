import type { Pull } from '@larmor/contracts';
import { useEffect, type ReactNode } from 'react';
import { Warnings } from '../runs/run-views';
import { queryClient } from '../site/client';
import { usePaged } from '../site/queries';
import { countOf, formatTime } from '../ui/format';
import { Badge } from '../ui/marks';

const SHOWN = 5;

const anyIsRunning = (pulls: Pull[]): boolean => pulls.some(({ status }) => status === 'running');

/** A pull makes an import of each study, so this is the one place that shows all of its warnings. */
export function RecentPulls({ project }: { project: string }): ReactNode {
  const { items } = usePaged('listPulls', { query: { project } }, { pollWhile: anyIsRunning });
  // The list of imports beside this one cannot know that a pull has added to it.
  const progress = items.map(({ status, files }) => `${status} ${files.done}`).join();
  useEffect(() => {
    if (progress)
      void queryClient.invalidateQueries({ predicate: ({ queryKey: [name] }) => name === 'listImports' });
  }, [progress]);
  if (items.length === 0) return null;
  return (
    <>
      <h2>Recent pulls</h2>
      {items.slice(0, SHOWN).map(({ id, pacs, status, created, files, warnings }) => (
        <details key={id}>
          <summary>
            From {pacs.label}, {formatTime(created)}: {countOf(files.done, 'file')} stored{' '}
            <Badge state={status} /> {files.held > 0 && <span className="badge warn">{files.held} held</span>}{' '}
            {files.failed > 0 && <span className="badge bad">{files.failed} failed</span>}{' '}
            {warnings.length > 0 && <span className="badge warn">{countOf(warnings.length, 'warning')}</span>}
          </summary>
          <div className="stack">
            {warnings.length === 0 && <p className="muted">Its imports have no warnings.</p>}
            <Warnings warnings={warnings} />
          </div>
        </details>
      ))}
    </>
  );
}
