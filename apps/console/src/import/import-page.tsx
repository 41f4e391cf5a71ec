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
import { TextField } from '../ui/fields';
import type { Answers } from '../ui/form';
import { countOf } from '../ui/format';
import { Empty, Loaded, Notice } from '../ui/states';
import { Table } from '../ui/table';

const POSSIBLY_ANOTHER_PERSON = 'possibly-another-person';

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
          <p className="muted">{treatmentOf(run)}</p>
          {!run.options.dry_run && <HeldGroups run={run} />}
          <ReportBar kind="import" id={id} />
          <Items run={run} />
        </RunPage>
      )}
    </Loaded>
  );
}

function treatmentOf({ deid_profile: profile, options, counts }: Import): string {
  if (!profile) return 'No profile of this site was applied.';
  const name = `the profile${profile.name ? ` ${profile.name}` : ''}, version ${profile.version}`;
  return options.vouch || counts.done === 0 ? `Under ${name}.` : `De-identified by ${name}.`;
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
            <Decision id={run.id} which={{ code }} code={code} what={countOf(count, 'file')} />
          </div>
        </div>
      </Notice>
    ));
}

/** Every way asks first: it may let an identifier in, make one of two people, or drop an upload. */
function Decision(props: {
  id: string;
  which: Omit<HeldDecision, 'action'>;
  code?: string | null;
  what: string;
  reason?: string | null;
}): ReactNode {
  const { id, which, code, what, reason } = props;
  const decide =
    (action: HeldDecision['action']) =>
    async (answers: Answers): Promise<void> => {
      const person = answers.number('person');
      const { resolved } = await client.resolveHeldItems({
        params: { id },
        body: { ...which, action, person },
      });
      if (resolved === 0)
        throw new Error('Nothing was changed: it is no longer held, or the import was stopped.');
    };
  const [look, all] = which.item_ids ? (['quiet', ''] as const) : [undefined, ' all'];
  return (
    <>
      {code === POSSIBLY_ANOTHER_PERSON ? (
        <>
          <FormButton
            label="Same person"
            title={`File ${what} with the known person?`}
            look={look}
            onSubmit={decide('same-person')}
          >
            {reason && <Notice tone="warn">{reason}</Notice>}
            <p>
              They get the pseudonym, date shift and subject of the person who is known under that patient ID.
              So do their other files, now and later. This cannot be undone.
            </p>
            {which.item_ids && (
              <TextField
                name="person"
                type="number"
                min={1}
                label="Person number"
                hint="Optional. Only if the reason numbers several people."
              />
            )}
          </FormButton>
          <FormButton
            label="Another person"
            title={`File ${what} as another person?`}
            look={look}
            onSubmit={decide('another-person')}
          >
            {reason && <Notice tone="warn">{reason}</Notice>}
            <p>
              Each such person gets a pseudonym, date shift and subject of their own. So do their other files,
              now and later. Under a lookup table, they also need a row with their issuer.
            </p>
          </FormButton>
        </>
      ) : (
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
      )}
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

function Items({ run: { id, counts, options, reasons } }: { run: Import }): ReactNode {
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
            width: reasons.some(({ code }) => code === POSSIBLY_ANOTHER_PERSON) ? 310 : 150,
            className: 'controls',
            cell: (item) =>
              item.status === 'held' && (
                <Decision
                  id={id}
                  which={{ item_ids: [item.id] }}
                  code={item.code}
                  what="this file"
                  reason={item.reason}
                />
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
