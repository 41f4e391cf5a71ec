import type { FileEntry, JsonObject } from '@larmor/contracts';
import { EDITED_FILE_FIELDS, FILE_FIELDS, type EditedFileFieldName } from '@larmor/fields';
import { lazy, Suspense, type ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { JobTable } from '../gears/job-lists';
import { pageOfContainer } from '../site/addresses';
import { addressOf, client } from '../site/client';
import { usePaged, useRoute } from '../site/queries';
import { FormButton } from '../ui/dialog';
import { capitalised, formatBytes, formatTime } from '../ui/format';
import { Facts, Tags } from '../ui/marks';
import { Page, Tabs } from '../ui/page';
import { Loaded, Loading } from '../ui/states';
import { Table } from '../ui/table';
import { DicomHeader } from './dicom-header';
import { parseObject } from './merge-patch';
import { MetadataForm, type MetadataField } from './metadata-form';
import { InPlace, type Place } from './place';

// Cornerstone is several times the size of the rest of the console.
const SeriesViewer = lazy(() => import('../viewer/series-viewer'));

interface Shown {
  file: FileEntry;
  place: Place;
}

export function FilePage({ id, tab }: { id: string; tab?: string }): ReactNode {
  return (
    <Loaded query={useRoute('getFile', { params: { id } })}>
      {(file) => <InPlace id={file.parent_id}>{(place) => <FileTabs {...{ file, place, tab }} />}</InPlace>}
    </Loaded>
  );
}

function FileTabs({ file, place, tab }: Shown & { tab?: string }): ReactNode {
  const { id } = file;
  const header = (file.info.header as { dicom?: JsonObject } | undefined)?.dicom;
  const { StudyInstanceUID: study, SeriesInstanceUID: series, Rows } = header ?? {};
  const hasImages = typeof study === 'string' && typeof series === 'string' && Rows !== undefined;
  return (
    <Page
      title={file.name}
      kind="File"
      crumbs={place.crumbsInside}
      beside={<Tags tags={file.tags.slice(0, 8)} />}
      actions={
        <a className="button" href={addressOf('downloadFile', { params: { id } })} download={file.name}>
          Download {formatBytes(file.size)}
        </a>
      }
    >
      <Tabs
        base={`/files/${id}`}
        current={tab}
        tabs={[
          hasImages && {
            name: 'preview',
            label: 'Preview',
            content: (
              <Suspense fallback={<Loading />}>
                <SeriesViewer key={file.version} params={{ id: place.projectId, study, series }} />
              </Suspense>
            ),
          },
          { name: 'metadata', label: 'Metadata', content: <FileMetadata {...{ file, place }} /> },
          header !== undefined && {
            name: 'header',
            label: 'DICOM header',
            content: <DicomHeader header={header} />,
          },
          { name: 'versions', label: 'Versions', content: <Versions file={file} /> },
          { name: 'provenance', label: 'Provenance', content: <FileProvenance file={file} /> },
        ]}
      />
    </Page>
  );
}

function Origin({ origin: { type, id } }: Pick<FileEntry, 'origin'>): ReactNode {
  return <Link href={`/${type}s/${id}`}>{capitalised(type)}</Link>;
}

function fieldOf(file: FileEntry, name: EditedFileFieldName): MetadataField {
  const field = { name, label: FILE_FIELDS[name].title };
  if (name !== 'classification')
    return { ...field, value: file[name] ?? '', input: { required: name === 'name' } };
  return {
    ...field,
    value: JSON.stringify(file.classification),
    input: { required: true },
    read: (text) => parseObject('Classification', text),
  };
}

function FileMetadata({ file, place }: Shown): ReactNode {
  const [, navigate] = useLocation();
  const params = { id: file.id };
  // The header has a tab of its own, and a patch that does not name it leaves it as it is.
  const { header, ...info } = file.info;
  return (
    <div className="columns">
      <MetadataForm
        fields={EDITED_FILE_FIELDS.map((name) => fieldOf(file, name))}
        tags={file.tags}
        info={info}
        mayChange={place.mayChange}
        save={(body) => client.updateFile({ params, body })}
        otherButtons={
          <FormButton
            label="Delete"
            title="Delete this file?"
            isDangerous
            onSubmit={() =>
              client.deleteFile({ params }).then(() => navigate(pageOfContainer(place.container)))
            }
          >
            <p>
              <strong>{file.name}</strong> will be deleted, with all its versions. Earlier snapshots keep it.
            </p>
          </FormButton>
        }
      />
      <div className="card">
        <Facts
          facts={{
            Size: formatBytes(file.size),
            'Files in the zip': file.zip_member_count,
            Version: file.version,
            'Came from': <Origin origin={file.origin} />,
            'De-identified': file.deid_profile_id ? 'Yes, by a profile on this site' : 'Not by this site',
            'Vouched for by': file.origin.vouched_by,
            Modified: formatTime(file.modified),
            'SHA-256': <code>{file.hash}</code>,
          }}
        />
      </div>
    </div>
  );
}

function Versions({ file: { id, name } }: { file: FileEntry }): ReactNode {
  return (
    <Table
      label="Versions"
      rows={usePaged('listFileVersions', { params: { id } })}
      empty={null}
      columns={[
        { title: 'Version', width: 80, cell: ({ version }) => version },
        { title: 'Created', width: 180, cell: ({ created }) => formatTime(created) },
        { title: 'From', width: 90, cell: ({ origin }) => <Origin origin={origin} /> },
        { title: 'Vouched for by', width: 130, cell: ({ origin }) => origin.vouched_by },
        { title: 'Size', width: 90, className: 'number', cell: ({ size }) => formatBytes(size) },
        { title: 'SHA-256', className: 'mono', cell: ({ hash }) => hash },
        {
          title: 'Download',
          width: 110,
          className: 'controls',
          cell: ({ version }) => (
            <a
              className="button quiet"
              href={addressOf('downloadFile', { params: { id }, query: { version } })}
              download={name}
            >
              Download
            </a>
          ),
        },
      ]}
    />
  );
}

function FileProvenance({ file: { id } }: { file: FileEntry }): ReactNode {
  return (
    <>
      <h2>This file, and what it was made from</h2>
      <Loaded query={useRoute('getProvenance', { params: { id } })}>
        {({ files }) => (
          <Table
            label="Lineage"
            rows={files}
            empty={null}
            columns={[
              {
                title: 'File',
                share: 2,
                cell: ({ file_id, name }) => <Link href={`/files/${file_id}`}>{name}</Link>,
              },
              { title: 'Version', width: 80, cell: ({ version }) => version },
              { title: 'From', cell: ({ origin }) => <Origin origin={origin} /> },
              {
                title: 'Profile',
                cell: ({ deid_profile: used }) =>
                  used && `${used.name ?? 'Unnamed'}, version ${used.version}`,
              },
            ]}
          />
        )}
      </Loaded>
      <h2>Jobs that read or made it</h2>
      <JobTable query={{ file: id }} />
    </>
  );
}
