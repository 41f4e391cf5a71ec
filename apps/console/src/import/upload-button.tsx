import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { Place } from '../browse/place';
import { useChange } from '../site/queries';
import { Dialog, FormDialog } from '../ui/dialog';
import { FileButton } from '../ui/fields';
import { countOf } from '../ui/format';
import { Refusal } from '../ui/states';
import { chosenSource } from './source-files';
import { importFiles } from './upload';

const NAMES_SHOWN = 10;

/** Attaches files to a container through the project's profile. An admin may vouch for what that does not cover. */
export function UploadButton({ place: { container, projectId, mayManage } }: { place: Place }): ReactNode {
  const [, navigate] = useLocation();
  const [toVouchFor, setToVouchFor] = useState<File[]>();
  async function attach(files: File[], vouch?: true): Promise<void> {
    const body = { project_id: projectId, container_id: container.id, vouch };
    navigate(`/imports/${await importFiles(body, chosenSource(files).files)}`);
  }
  const upload = useChange((files: File[]) => attach(files));
  if (upload.isPending) return <span role="status">Uploading…</span>;
  return (
    <>
      <FileButton label="Attach files" isMultiple onFiles={upload.mutate} />
      {mayManage && <FileButton label="Vouch and attach" isMultiple onFiles={setToVouchFor} />}
      {upload.error && (
        <Dialog title="Attach files" onClose={upload.reset}>
          <Refusal error={upload.error} />
        </Dialog>
      )}
      {toVouchFor && (
        <FormDialog
          title={`Vouch for ${countOf(toVouchFor.length, 'file')}?`}
          submit="Vouch and attach"
          onSubmit={() => attach(toVouchFor, true)}
          onClose={() => setToVouchFor(undefined)}
        >
          <ul>
            {toVouchFor.slice(0, NAMES_SHOWN).map(({ name }, at) => (
              <li key={at}>{name}</li>
            ))}
            {toVouchFor.length > NAMES_SHOWN && <li>and {toVouchFor.length - NAMES_SHOWN} more</li>}
          </ul>
          <p>
            A file that the profile does not cover is stored unchanged. Be sure that its content and its name
            identify nobody. Your name is recorded on the file and in the audit log. DICOM still goes through
            the profile.
          </p>
        </FormDialog>
      )}
    </>
  );
}
