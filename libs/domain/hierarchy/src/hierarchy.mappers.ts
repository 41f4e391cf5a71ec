import {
  LEVEL_FIELDS,
  type Container,
  type FileEntry,
  type FileSummary,
  type FileVersion,
  type FoundFile,
  type Snapshot,
} from '@larmor/contracts';
import type { ContainerRow, FileRow, FileSummaryRow, FileVersionRow, SnapshotRow } from './tables';

export function toContainer(row: ContainerRow): Container {
  const { gear_info, job_id, ...fields } = row.fields;
  return {
    id: row.id,
    type: row.level,
    label: row.label,
    parent_id: row.parentId,
    ...Object.fromEntries(LEVEL_FIELDS[row.level].map((name) => [name, fields[name] ?? null])),
    ...(job_id && { gear_info, job_id }),
    tags: row.tags,
    revision: row.revision,
    created: row.createdAt.toISOString(),
    modified: row.modifiedAt.toISOString(),
    info: row.info,
  };
}

export function toParent({ id, level: type, label }: ContainerRow): FoundFile['parents'][number] {
  return { id, type, label };
}

export function toFileVersion(row: Omit<FileVersionRow, 'fileId' | 'headerId' | 'isDroppable'>): FileVersion {
  return {
    version: row.version,
    size: row.size,
    hash: row.hash,
    zip_member_count: row.zipMemberCount,
    origin: row.origin,
    deid_profile_id: row.deidProfileId,
    created: row.createdAt.toISOString(),
  };
}

export function toFileSummary(row: FileSummaryRow): FileSummary {
  return {
    id: row.id,
    name: row.name,
    parent_id: row.parentId,
    type: row.type,
    mimetype: row.mimetype,
    modality: row.modality,
    classification: row.classification,
    tags: row.tags,
    revision: row.revision,
    ...toFileVersion(row),
    modified: row.modifiedAt.toISOString(),
  };
}

export function toFile(row: FileSummaryRow & Pick<FileRow, 'info'>): FileEntry {
  return { ...toFileSummary(row), info: row.info };
}

export function toSnapshot(row: SnapshotRow): Snapshot {
  return {
    id: row.id,
    project_id: row.projectId,
    label: row.label,
    created: row.createdAt.toISOString(),
    altered: row.alteredAt?.toISOString() ?? null,
  };
}
