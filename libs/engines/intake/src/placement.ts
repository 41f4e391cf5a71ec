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

export const LEFT_UNCOVERED: Refusal = {
  status: 'skipped',
  code: 'uncovered',
  reason:
    'No section of the profile covers it. To store such files unchanged, put "uncovered: keep" in the profile.',
};
