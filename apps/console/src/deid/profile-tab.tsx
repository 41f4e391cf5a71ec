// Edits the profile of the site, a group or a project.
import type { DeidProfile, ProfileCheck } from '@larmor/contracts';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { client } from '../site/client';
import { textOf } from '../site/local-files';
import { useAll, useRoute } from '../site/queries';
import { FormButton } from '../ui/dialog';
import { Check, FileButton, Select } from '../ui/fields';
import { Form } from '../ui/form';
import { formatTime } from '../ui/format';
import { Section } from '../ui/page';
import { Loaded, Notice, Refusal } from '../ui/states';
import { useSettled } from '../ui/use-settled';
import { BUILT_IN_PROFILES, builtInText } from './built-in';
import { isChosen, LookupTableField, TableReading, type ChosenTable } from './lookup-table-field';
import { ProfileEditor } from './profile-editor';
import { SampleTrial } from './sample-trial';

export function ProfileTab({ scope, mayManage }: { scope: string; mayManage: boolean }): ReactNode {
  return (
    <Loaded query={useRoute('getDeidProfile', { params: { scope } })}>
      {({ profile }) => (
        <>
          {profile ? (
            <Notice tone="good">
              In force: the {profile.scope}’s profile {profile.name}, version {profile.version}, set{' '}
              {formatTime(profile.created)}
              {profile.has_lookup_table && ', with a lookup table'}.
            </Notice>
          ) : (
            <Notice tone="warn">
              No profile is in force here. New data is stored with any identifiers that it has.
            </Notice>
          )}
          {mayManage && <Workbench {...{ scope, profile }} />}
          {!mayManage && profile && <pre className="log">{profile.text}</pre>}
          {!mayManage && <small>It takes the admin role to change this.</small>}
        </>
      )}
    </Loaded>
  );
}

/** An inherited profile comes with a placeholder for its salt. Saved as it is, that would be a salt which anyone knows. */
function hiddenSalts(text: string): ProfileCheck['problems'] {
  const message =
    'The inherited salt is hidden from you. Type one of your own, or remove it to use the site’s secret.';
  return text
    .split('\n')
    .flatMap((line, index) => (/^[^#]*"\(hidden\)"/.test(line) ? { line: index + 1, message } : []));
}

function Workbench({ scope, profile }: { scope: string; profile: DeidProfile | null }): ReactNode {
  const params = { scope };
  const isOwn = profile !== null && (profile.scope_id ?? 'site') === scope;
  const [text, setText] = useState(profile?.text ?? builtInText('research'));
  const [table, setTable] = useState<ChosenTable>({});
  const versions = useAll('listDeidProfileVersions', { params }).data ?? [];
  const draft = useSettled({ text, ...table });
  const check = useQuery({
    queryKey: ['profile check', scope, draft],
    queryFn: ({ signal }) => client.checkDeidProfile({ params, body: draft, signal }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const problems = [...hiddenSalts(text), ...(check.data?.problems ?? [])];
  const warnings =
    check.data?.warnings.map((warning) => warning.replace(/^profile: /, '').replace(/^profile:/, 'Line ')) ??
    [];
  const starts = [
    { value: '', label: 'Start from…' },
    ...BUILT_IN_PROFILES.map(({ value }) => ({ value: builtInText(value), label: `The built-in ${value}` })),
    ...versions.map(({ id, version, created }) => ({
      value: id,
      label: `Version ${version}, ${formatTime(created)}`,
    })),
  ];
  const startFrom = (value: string): void => setText(versions.find(({ id }) => id === value)?.text ?? value);
  return (
    <div className="columns">
      <Section
        title="Edit the profile"
        actions={
          <>
            <Select label="Start from" value="" choices={starts} onValue={startFrom} />
            <FileButton label="Open a file" onFiles={([file]) => void textOf(file!).then(setText)} />
          </>
        }
      >
        <Form
          submit="Put in force"
          success="It is in force for new data. What is already stored stays as it is."
          isBlocked={problems.length > 0}
          onSubmit={() => client.setDeidProfile({ params, body: { text, ...table } })}
          otherButtons={
            isOwn && (
              <FormButton
                label="Take out of force"
                isDangerous
                onSubmit={() => client.unsetDeidProfile({ params })}
              >
                <p>
                  New data will then come under an inherited profile. If there is none, it is stored with its
                  identifiers.
                </p>
              </FormButton>
            )
          }
        >
          <ProfileEditor text={text} onText={setText} problems={problems} />
          <Refusal error={check.error} />
          {warnings.map((warning) => (
            <Notice key={warning} tone="warn">
              {warning}
            </Notice>
          ))}
          <LookupTableField table={table} onTable={setTable} />
          {check.data?.lookup_table && <TableReading {...check.data.lookup_table} />}
          {profile?.has_lookup_table && !isChosen(table) && (
            <Check
              label="Go on without a lookup table"
              required
              hint="The site never gives back the table in force. Choose it again to keep it."
            />
          )}
        </Form>
      </Section>
      <SampleTrial scope={scope} draft={draft} />
    </div>
  );
}
