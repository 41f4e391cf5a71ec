import type { VaryingValues } from './varying-values';

export const PLACED_LEVELS = ['subject', 'session', 'acquisition'] as const;
export type PlacedLevel = (typeof PLACED_LEVELS)[number];

export type GivenLabels = Partial<Record<PlacedLevel, string>>;

export interface Metadata {
  fields: Record<string, string | number | undefined>;
  tags?: string[];
  info?: Record<string, unknown>;
}

export interface ContainerPlacement extends Metadata {
  label: string;
  /** Whether the label came from somewhere other than the header, and so can be relied on to mean one thing. */
  byLabel: boolean;
}

export interface FilePlacement {
  name: string;
  type?: string;
  modality?: string;
  tags?: string[];
  classification?: Record<string, string[]>;
  info: Record<string, unknown>;
  /** Of a series, with the first instance's values too, since it may join a zip that has another first. */
  varying?: VaryingValues;
}

/** A file goes into the lowest level given, or into the project itself. */
export type Placement = { [L in PlacedLevel]?: ContainerPlacement } & {
  project?: Metadata;
  file: FilePlacement;
};

/** Why a file goes no further. */
export interface Refusal {
  status: 'skipped' | 'failed';
  code: string;
  reason: string;
}

export const STORED_UNCOVERED =
  'No section of the profile covers it, so it was stored unchanged and is not de-identified.';

export const WOULD_STORE_UNCOVERED = STORED_UNCOVERED.replace('was stored', 'would be stored');

export const STORED_VOUCHED =
  'No section of the profile covers it. It was stored unchanged on the word of an admin, and is not de-identified.';

const REFUSED_UNCOVERED =
  'It was not stored, because no section of the profile covers it. If it identifies nobody, a project admin can vouch for it: ' +
  '"larmor upload --vouch", "Vouch and attach" in the console, or "vouch": true in the API. ' +
  'A table or JSON file can also be de-identified by a "csv:", "tsv:" or "json:" section in the profile.';

/** A file that was uploaded by name was asked for, so leaving it out is a failure. */
export function whenAskedFor<T extends { status: string; code: string; reason: string }>(obstacle: T): T {
  if (obstacle.status !== 'skipped') return obstacle;
  const reason = obstacle.code === LEFT_UNCOVERED.code ? REFUSED_UNCOVERED : obstacle.reason;
  return { ...obstacle, status: 'failed', reason };
}

export const LEFT_UNCOVERED: Refusal = {
  status: 'skipped',
  code: 'uncovered',
  reason:
    'No section of the profile covers it. To store such files unchanged, put "uncovered: keep" in the profile. A project admin can store one with "larmor upload --vouch".',
};
