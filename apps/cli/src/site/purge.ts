// `larmor admin purge` and `larmor admin withdrawal`.
import type { Purge, PurgeWithdrawal } from '@larmor/contracts';
import { allOf } from '@larmor/sdk';
import { countOf, formatBytes, parseSitePath } from '@larmor/text';
import { note, printResult, table } from '../terminal/output';
import { confirm } from '../terminal/prompt';
import { connect } from './connect';
import { resolveProject } from './resolve';

const PLAIN_PURGE =
  "This is no withdrawal: the patient's later data is stored again, their lookup table row stays, and so do copies in other projects. Only purge --withdraw sees to those, and it needs the subject still to be there.";

export async function purge(
  path: string,
  { dryRun, yes, withdraw }: { dryRun?: boolean; yes?: boolean; withdraw?: boolean },
): Promise<void> {
  const client = connect();
  const describe = (result: Purge): string[] => [
    ...describePurge(result),
    ...(result.withdrawal ? describeWithdrawal(result.withdrawal, result.dry_run) : []),
    ...(!withdraw && parseSitePath(path).length > 2 ? [PLAIN_PURGE] : []),
  ];
  if (!dryRun && !yes) {
    describe(await client.purge({ body: { path, withdraw, dry_run: true } })).forEach((line) => note(line));
    await confirm('This cannot be undone. Purge it?');
  }
  printResult(await client.purge({ body: { path, withdraw, dry_run: dryRun } }), describe);
}

export async function listWithdrawals(path: string): Promise<void> {
  const client = connect();
  const project = (await resolveProject(client, path)).id;
  const withdrawals = await allOf((query) => client.listWithdrawals({ query: { ...query, project } }));
  printResult(withdrawals, () =>
    withdrawals.length > 0
      ? table(withdrawals.map(({ id, created, scopes }) => [id, created, scopes.join(', ')]))
      : 'Nobody is kept out of this project.',
  );
}

export async function liftWithdrawal(id: string, { yes }: { yes?: boolean }): Promise<void> {
  if (!yes)
    await confirm("The site will forget this withdrawal, and store the patient's data again. Lift it?");
  await connect().liftWithdrawal({ params: { id } });
  printResult(
    { id, lifted: true },
    () => `Lifted withdrawal ${id}. Set the lookup table again if there is one, and accept what is held.`,
  );
}

function describeWithdrawal(withdrawal: PurgeWithdrawal, dryRun: boolean): string[] {
  const { id, has_patient_id, scopes, table_rows, tables_left, copies, uncompared_subjects } = withdrawal;
  const headings = {
    erased: `These subjects are the same patient, and ${dryRun ? 'would be' : 'were'} erased too:`,
    'not-allowed':
      'These projects still have the patient, since you are not their admin. Ask one to purge --withdraw:',
    unsure: 'These subjects may be the same patient, and stay. Look at each, and purge --withdraw it if so:',
    differs: 'These subjects have the same PatientID with another issuer, birth date, sex or name, and stay:',
  };
  return [
    ...Object.entries(headings).flatMap(([outcome, heading]) =>
      section(
        heading,
        copies.flatMap((copy) => (copy.outcome === outcome ? [[' ', copy.path]] : [])),
      ),
    ),
    `The patient's later data ${dryRun ? 'would be' : 'is'} held as "withdrawn" in ${scopes.join(', ')}${id ? ` (withdrawal ${id})` : ''}.`,
    ...(has_patient_id
      ? []
      : ['The subject has no PatientID on record, so only its label and its studies are kept out.']),
    table_rows > 0
      ? `${dryRun ? 'Would take' : 'Took'} ${countOf(table_rows, 'row')} out of the stored versions of lookup tables. Your own copy still lists the patient.`
      : 'No lookup table that you may change lists the patient.',
    ...tables_left.map(
      (scope) => `The lookup table of ${scope} still lists the patient. Ask its admin to take the row out.`,
    ),
    ...(uncompared_subjects > 0
      ? [
          `${countOf(uncompared_subjects, 'subject')} in other projects could be compared only by pseudonym and study UID, so a copy under another salt may remain.`,
        ]
      : []),
    'Not reached: backups, downloads and exports, rows in files of the project such as participants.csv, and data under another PatientID.',
  ];
}

function section(heading: string, rows: string[][]): string[] {
  return rows.length > 0 ? [heading, ...table(rows)] : [];
}

function describePurge({
  dry_run,
  containers,
  files,
  bytes,
  altered_snapshots,
  exports,
  datasets,
  pull_requests,
  held_transfers,
}: Purge): string[] {
  return [
    `${dry_run ? 'Would erase' : 'Erased'} ${countOf(containers, 'container')} and ${countOf(files, 'file')} (${formatBytes(bytes)}), ` +
      `altering ${countOf(altered_snapshots.length, 'snapshot')}.`,
    ...(exports.length > 0
      ? ['These exports had some of it. Their copies are outside the site, and are yours to delete:']
      : []),
    ...table(
      exports.map(({ id, created, label, files: count }) => [
        ` `,
        id,
        created,
        countOf(count, 'file'),
        label,
      ]),
    ),
    ...describeVersions(datasets, dry_run),
    ...(pull_requests > 0
      ? [`${dry_run ? 'Would erase' : 'Erased'} ${countOf(pull_requests, 'request')} from pulls.`]
      : []),
    ...(held_transfers?.map(
      (id) => `A held transfer is of this patient. Delete it with: larmor pacs reject ${id}`,
    ) ?? ['Only a site admin is told of data that a PACS sent and that is held outside the project.']),
  ];
}

function describeVersions(versions: Purge['datasets'], dryRun: boolean): string[] {
  const deleted = versions
    .filter((each) => each.deleted)
    .map(({ version, location }) => [' ', version, location]);
  const copies = versions.flatMap(({ version, copies: places }) =>
    places.map((place) => [' ', version, place]),
  );
  return [
    ...section(
      `These versions of datasets had some of it, and ${dryRun ? 'would be' : 'are being'} deleted:`,
      deleted,
    ),
    ...section(
      'These copies of datasets had some of it. They are outside the site, and are yours to delete:',
      copies,
    ),
  ];
}
