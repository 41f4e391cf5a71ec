import type { HeldDecision, Import, ImportItem } from '@larmor/contracts';
import { parseSitePath } from '@larmor/text';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { ITEM_COLUMNS, remarksOn, ReportBar, useItemFilter } from '../runs/report';
import { RunPage } from '../runs/run-page';
import { isGoing, RunSummary } from '../runs/run-views';
import { client } from '../site/client';
import { usePaged, useRoute } from '../site/queries';
import { ActionButton, FormButton } from '../ui/dialog';
import { countOf } from '../ui/format';
import { Empty, Loaded, Notice } from '../ui/states';
import { Table } from '../ui/table';

export function ImportPage({ id }: { id: string }): ReactNode {
  const params = { id };
  return (
    <Loaded query={useRoute('getImport', { params }, { pollWhile: isGoing })}>
      {(run) => (
        <RunPage
          kind="Import"
          run={run}
          actions={
            isGoing(run) && (
              <ActionButton label="Cancel the import" action={() => client.cancelImport({ params })} />
            )
          }
        >
          <RunSummary run={run} />
          <p className="muted">
            {run.deid_profile
              ? `${run.options.vouch ? 'What the profile covers is de-identified' : 'De-identified'} by the profile ${run.deid_profile.name ?? ''}, version ${run.deid_profile.version}.`
              : 'No profile of this site was applied.'}
          </p>
          {!run.options.dry_run && <HeldGroups run={run} />}
          <ReportBar kind="import" id={id} />
          <Items run={run} />
        </RunPage>
      )}
    </Loaded>
  );
}

function HeldGroups({ run }: { run: Import }): ReactNode {
  const [, setFilter] = useItemFilter();
  return run.reasons
    .filter(({ status }) => status === 'held')
    .map(({ code, count }) => (
      <Notice key={code} tone="warn">
        <div className="row">
          <span>
            Held for your decision: {countOf(count, 'file')} ({code}).
          </span>
          <div className="row end">
            <button onClick={() => setFilter('held')}>Show</button>
            <Decision id={run.id} which={{ code }} what={countOf(count, 'file')} />
          </div>
        </div>
      </Notice>
    ));
}

/** Both ways ask first: one may let an identifier in, and the other drops an upload. */
function Decision(props: {
  id: string;
  which: Omit<HeldDecision, 'action'>;
  what: string;
  reason?: string | null;
}): ReactNode {
  const { id, which, what, reason } = props;
  const decide = (action: HeldDecision['action']) => async (): Promise<void> => {
    const { resolved } = await client.resolveHeldItems({ params: { id }, body: { ...which, action } });
    if (resolved === 0)
      throw new Error('Nothing was changed: it is no longer held, or the import was stopped.');
  };
  const [look, all] = which.item_ids ? (['quiet', ''] as const) : [undefined, ' all'];
  return (
    <>
      <FormButton
        label={`Accept${all}`}
        title={`Accept ${what}?`}
        submit="Accept"
        look={look}
        onSubmit={decide('accept')}
      >
        {reason && <Notice tone="warn">{reason}</Notice>}
        <p>
          What you accept is stored in spite of the reason for which it was held. Be sure that it identifies
          nobody. In a conflict, what is here now stays as an earlier version.
        </p>
      </FormButton>
      <FormButton
        label={`Reject${all}`}
        title={`Reject ${what}?`}
        submit="Reject"
        look={look}
        isDangerous
        onSubmit={decide('reject')}
      >
        <p>
          What you reject is not stored, and the site deletes its copy. If a scanner or PACS sent it, that may
          be the only copy.
        </p>
      </FormButton>
    </>
  );
}

function Items({ run: { id, counts, options } }: { run: Import }): ReactNode {
  const [status] = useItemFilter();
  return (
    <Table
      label="Report"
      rows={usePaged('listImportItems', { params: { id }, query: { status } })}
      empty={<Empty title={status ? `No ${status} files` : 'No files yet'} />}
      columns={[
        ...ITEM_COLUMNS,
        { title: 'Stored as', share: 3, className: 'wrap', cell: (item) => <Outcome item={item} /> },
        counts.held > 0 &&
          !options.dry_run && {
            title: 'Decision',
            width: 150,
            className: 'controls',
            cell: (item) =>
              item.status === 'held' && (
                <Decision id={id} which={{ item_ids: [item.id] }} what="this file" reason={item.reason} />
              ),
          },
      ]}
    />
  );
}

function Outcome({ item }: { item: ImportItem }): ReactNode {
  const destination = parseSitePath(item.destination ?? '')
    .slice(2)
    .join('/');
  return (
    <>
      {item.file_id && destination ? <Link href={`/files/${item.file_id}`}>{destination}</Link> : destination}
      <small>{remarksOn(item)}</small>
    </>
  );
}
