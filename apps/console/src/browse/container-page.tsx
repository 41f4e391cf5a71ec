// One page for every level, whose tabs depend on the level.
import type { ContainerType } from '@larmor/contracts';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Roles } from '../admin/roles';
import { DatasetTab } from '../datasets/dataset-tab';
import { ProfileTab } from '../deid/profile-tab';
import { ScanTab } from '../deid/scan-tab';
import { ExportList } from '../export/export-list';
import { GearRules } from '../gears/gear-rules';
import { ProvenanceTab } from '../gears/job-lists';
import { RunGearButton } from '../gears/run-gear-dialog';
import { ImportList } from '../import/import-list';
import { UploadButton } from '../import/upload-button';
import { pageOfContainer, PLURALS } from '../site/addresses';
import { capitalised } from '../ui/format';
import { Tags } from '../ui/marks';
import { Page, Tabs, type Tab } from '../ui/page';
import { ContainerList } from './container-list';
import { ContainerMetadata } from './container-metadata';
import { FileList } from './file-list';
import { InPlace, type Place } from './place';
import { ProjectOverview } from './project-overview';
import { NewProject } from './projects-page';

const LISTED: Record<ContainerType, ContainerType[]> = {
  group: ['project'],
  project: ['subject', 'session', 'acquisition'],
  subject: ['session', 'acquisition'],
  session: ['acquisition'],
  acquisition: [],
  analysis: [],
};

export function ContainerPage({ id, tab }: { id: string; tab?: string }): ReactNode {
  return (
    <InPlace id={id}>
      {(place) => (
        <Page
          title={place.container.label}
          kind={capitalised(place.container.type)}
          crumbs={[{ label: 'Projects', href: '/projects' }, ...place.crumbs]}
          beside={
            <>
              <span className="badge plain">{capitalised(place.container.type)}</span>
              <Tags tags={place.container.tags.slice(0, 8)} />
            </>
          }
          actions={<Actions place={place} />}
        >
          <Tabs base={pageOfContainer(place.container)} current={tab} tabs={tabsOf(place)} />
        </Page>
      )}
    </InPlace>
  );
}

function Actions({ place: { container, mayChange, mayManage } }: { place: Place }): ReactNode {
  const { id, type, job_id } = container;
  if (type === 'group') return mayManage && <NewProject group={container} />;
  if (type === 'analysis') return job_id && <Link href={`/jobs/${job_id}`}>The job that made it</Link>;
  return (
    <>
      {mayChange && <RunGearButton target={{ container_ids: [id] }} selection={`this ${type}`} />}
      {type === 'project' && (
        <Link className="button" href={`/projects/${id}/exports/new`}>
          Export
        </Link>
      )}
      {type === 'project' && mayChange && (
        <Link className="button primary" href={`/projects/${id}/imports/new`}>
          Import
        </Link>
      )}
    </>
  );
}

function tabsOf(place: Place): (Tab | false)[] {
  const { container, mayChange, mayManage } = place;
  const { id, type } = container;
  const tab = (name: string, content: ReactNode, label = capitalised(name)): Tab => ({
    name,
    label,
    content,
  });
  const list = (level: ContainerType): Tab =>
    tab(PLURALS[level], <ContainerList type={level} under={container} mayChange={mayChange} />);
  const [isProject, isGroup] = [type === 'project', type === 'group'];
  const holdsJobs = !isGroup && type !== 'analysis';
  const settings = (
    <>
      <ContainerMetadata place={place} />
      {mayManage && <Roles id={id} />}
      {isProject && <GearRules place={place} />}
    </>
  );
  return [
    isProject && tab('overview', <ProjectOverview place={place} />),
    ...LISTED[type].map(list),
    !isGroup && tab('files', <FileList under={id} actions={mayChange && <UploadButton place={place} />} />),
    holdsJobs && list('analysis'),
    holdsJobs && tab('provenance', <ProvenanceTab place={place} />),
    isProject && tab('imports', <ImportList place={place} />),
    isProject && tab('exports', <ExportList place={place} />),
    isProject && tab('dataset', <DatasetTab place={place} />),
    (isProject || isGroup) && tab('profile', <ProfileTab scope={id} mayManage={mayManage} />, 'De-identify'),
    holdsJobs && mayManage && tab('scans', <ScanTab id={id} />, 'Privacy'),
    isProject || isGroup ? tab('settings', settings) : tab('metadata', <ContainerMetadata place={place} />),
  ];
}
