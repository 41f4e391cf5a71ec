import { FolderUp } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Place } from '../browse/place';
import { anyIsGoing, RunTable } from '../runs/run-views';
import { usePaged } from '../site/queries';
import { Empty } from '../ui/states';
import { RecentPulls } from './pull-list';

export function ImportList({ place }: { place: Place }): ReactNode {
  return (
    <>
      <RecentPulls project={place.projectId} />
      <RunTable
        kind="import"
        rows={usePaged('listImports', { query: { project: place.projectId } }, { pollWhile: anyIsGoing })}
        empty={
          <Empty title="No imports yet" icon={<FolderUp />}>
            Each import keeps a report of what became of every file.
          </Empty>
        }
      />
    </>
  );
}
