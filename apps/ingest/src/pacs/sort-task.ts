import type { Pack } from '@larmor/imports';

export interface SortTask {
  spoolId: string;
  acknowledged: number;
  /** Begins each file's path in the report. */
  sender: string;
  routeBy: string[];
}

/** The instances of a spool that share a series and a routing string. The identifiers are the source's. */
export interface SortedSeries {
  /** False for instances whose header cannot be read, which are kept together. */
  isReadable: boolean;
  patientId: string;
  studyUid: string;
  seriesUid: string;
  routingString?: string;
  packs: Pack[];
}
