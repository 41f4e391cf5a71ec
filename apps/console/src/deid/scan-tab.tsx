// Starts privacy scans of a container, and lists their reports.
import type { DeidScan } from '@larmor/contracts';
import { hasEnded } from '@larmor/sdk';
import { ShieldCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { addressOf, client } from '../site/client';
import { usePaged } from '../site/queries';
import { FormButton } from '../ui/dialog';
import { TextField } from '../ui/fields';
import type { Answers } from '../ui/form';
import { formatCount, formatTime, withoutScheme } from '../ui/format';
import { Badge } from '../ui/marks';
import { Section } from '../ui/page';
import { Empty } from '../ui/states';
import { Table, TIME } from '../ui/table';

const VERDICTS = {
  findings: { tone: 'bad', words: 'Do not share' },
  'needs-look': { tone: 'warn', words: 'Needs a look' },
  'nothing-found': { tone: 'good', words: 'Nothing found' },
};

export function ScanTab({ id }: { id: string }): ReactNode {
  const scans = usePaged(
    'listDeidScans',
    { query: { container: id } },
    { pollWhile: (all) => !all.every(hasEnded) },
  );
  async function start(answers: Answers): Promise<void> {
    const path = answers.optional('against');
    const source = path ? (await client.resolvePath({ query: { path } })).containers.at(-1) : undefined;
    await client.createDeidScan({ body: { container_id: id, against_id: source?.id } });
  }
  const button = (
    <FormButton label="Scan for identifiers" submit="Start" look="primary" onSubmit={start}>
      <p>Reads headers, labels, file names, sidecars and tables. It does not read pixels.</p>
      <TextField
        label="Compare with"
        name="against"
        placeholder="Optional: fw://group/project"
        hint="A project that has the same data with its identifiers. For a folder, use larmor deid scan --against."
      />
    </FormButton>
  );
  return (
    <Section title="Privacy scans" actions={button}>
      <Table
        label="Privacy scans"
        rows={scans}
        empty={
          <Empty title="No scans yet" icon={<ShieldCheck />}>
            A scan looks for what may identify someone, and makes a page for a privacy officer to sign.
          </Empty>
        }
        columns={[
          { title: 'Of', share: 2, cell: ({ path }) => withoutScheme(path) },
          { title: 'Result', className: 'wrap', cell: (scan) => <Result scan={scan} /> },
          { title: 'Files', width: 80, className: 'number', cell: ({ files }) => formatCount(files) },
          { title: 'Started', ...TIME, cell: ({ created }) => formatTime(created) },
          { title: 'Report', width: 200, className: 'controls', cell: (scan) => <Controls scan={scan} /> },
        ]}
      />
      <small>
        A report quotes what it finds. It is kept for 30 days, or until the project is next purged.
      </small>
    </Section>
  );
}

function Result({ scan: { verdict, status, error } }: { scan: DeidScan }): ReactNode {
  if (verdict) return <span className={`badge ${VERDICTS[verdict].tone}`}>{VERDICTS[verdict].words}</span>;
  return (
    <>
      <Badge state={status} /> {error}
    </>
  );
}

function Controls({ scan }: { scan: DeidScan }): ReactNode {
  const params = { id: scan.id };
  return (
    <>
      {scan.verdict && (
        <a className="button quiet" href={addressOf('downloadDeidScanPage', { params })} download>
          Download
        </a>
      )}
      <FormButton
        label={hasEnded(scan) ? 'Delete' : 'Stop'}
        look="quiet"
        isDangerous
        onSubmit={() => client.deleteDeidScan({ params })}
      >
        <p>The scan and its report are deleted from the site. The data stays as it is.</p>
      </FormButton>
    </>
  );
}
