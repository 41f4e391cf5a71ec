import { JOB_STATES, jobStateSchema, type Batch, type Job, type JobQuery } from '@larmor/contracts';
import { parseSitePath } from '@larmor/text';
import { Cog } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Place } from '../browse/place';
import { Warnings } from '../runs/run-views';
import { useAddressState } from '../site/addresses';
import { client } from '../site/client';
import { usePaged, useRoute } from '../site/queries';
import { ActionButton } from '../ui/dialog';
import { Select } from '../ui/fields';
import { capitalised, formatCount, formatTime } from '../ui/format';
import { Badge, Figures, Progress } from '../ui/marks';
import { Body, Page } from '../ui/page';
import { Empty, Loaded } from '../ui/states';
import { Table, TIME } from '../ui/table';

export const isActive = ({ state }: Job | Batch): boolean => state === 'pending' || state === 'running';
const anyIsActive = (all: (Job | Batch)[]): boolean => all.some(isActive);

export function JobTable({ query }: { query: Omit<JobQuery, 'limit'> }): ReactNode {
  return (
    <Table
      label="Jobs"
      rows={usePaged('listJobs', { query }, { pollWhile: anyIsActive })}
      empty={
        <Empty title="No jobs" icon={<Cog />}>
          To start some, select sessions or acquisitions, then choose Actions, Run gear.
        </Empty>
      }
      columns={[
        {
          title: 'Job',
          cell: ({ id, gear }) => <Link href={`/jobs/${id}`}>{`${gear.name} ${gear.version}`}</Link>,
        },
        {
          title: 'On',
          share: 2,
          cell: ({ destination }) => parseSitePath(destination.path).slice(1).join(' / '),
        },
        { title: 'State', width: 110, cell: ({ state }) => <Badge state={state} /> },
        { title: 'Outputs', width: 80, className: 'number', cell: ({ outputs }) => outputs.length },
        { title: 'Queued', ...TIME, cell: ({ created }) => formatTime(created) },
      ]}
    />
  );
}

function FilteredJobs({ query }: { query: Omit<JobQuery, 'limit'> }): ReactNode {
  const [state, setState] = useAddressState('state');
  const choices = [
    { value: '', label: 'All states' },
    ...JOB_STATES.map((value) => ({ value, label: capitalised(value) })),
  ];
  return (
    <>
      <div className="row">
        <h2>Jobs</h2>
        <Select className="end" label="State" value={state} onValue={setState} choices={choices} />
      </div>
      <JobTable query={{ ...query, state: jobStateSchema.safeParse(state).data }} />
    </>
  );
}

function Batches({ project }: { project?: string }): ReactNode {
  const rows = usePaged('listBatches', { query: { project } }, { pollWhile: anyIsActive });
  if (rows.items.length === 0) return null;
  return (
    <div className="stack short">
      <h2>Batches</h2>
      <Table
        label="Batches"
        rows={rows}
        empty={null}
        columns={[
          {
            title: 'Batch',
            cell: ({ id, gear }) => <Link href={`/batches/${id}`}>{`${gear.name} ${gear.version}`}</Link>,
          },
          { title: 'Progress', cell: ({ counts }) => <Progress counts={counts} /> },
          { title: 'By', cell: ({ user }) => user },
          { title: 'State', width: 110, cell: ({ state }) => <Badge state={state} /> },
          { title: 'Jobs', width: 80, className: 'number', cell: ({ counts }) => formatCount(counts.total) },
          { title: 'Started', ...TIME, cell: ({ created }) => formatTime(created) },
        ]}
      />
    </div>
  );
}

export function ProvenanceTab({ place: { container } }: { place: Place }): ReactNode {
  return (
    <>
      {container.type === 'project' && <Batches project={container.id} />}
      <FilteredJobs query={{ container: container.id }} />
    </>
  );
}

export function JobsPage(): ReactNode {
  return (
    <Page title="Jobs">
      <Body>
        <Batches />
        <FilteredJobs query={{}} />
      </Body>
    </Page>
  );
}

export function BatchPage({ id }: { id: string }): ReactNode {
  const params = { id };
  return (
    <Loaded query={useRoute('getBatch', { params }, { pollWhile: isActive })}>
      {({ gear, state, counts, warnings }) => (
        <Page
          title={`Batch of ${gear.name} ${gear.version}`}
          crumbs={[{ label: 'Jobs', href: '/jobs' }]}
          beside={<Badge state={state} />}
          actions={
            <>
              {counts.failed > 0 && (
                <ActionButton label="Retry the failed jobs" action={() => client.retryBatch({ params })} />
              )}
              {state === 'running' && (
                <ActionButton label="Cancel the batch" action={() => client.cancelBatch({ params })} />
              )}
            </>
          }
        >
          <Body>
            <Figures
              figures={Object.fromEntries(JOB_STATES.map((each) => [capitalised(each), counts[each]]))}
            />
            <Progress counts={counts} />
            <Warnings warnings={warnings} />
            <FilteredJobs query={{ batch: id }} />
          </Body>
        </Page>
      )}
    </Loaded>
  );
}
