// What goes into and comes out of the engine.
import type { DataSet, WrittenDicom } from '@larmor/dicom';
import type { ElementChange } from './dicom/explain';
import type { Allowance } from './files/allowance';

/** Of a patient who is in the lookup table. */
export interface Listing {
  studyCode: string;
  /** Set if the table goes by their issuer, and gives that study code to no other. It tells the ID's rows apart. */
  ownRow?: string;
}

export interface DeidOptions {
  /** The source's file name, for `file-filter` and `filenames`. A path counts only for its last part. */
  sourceName?: string;
  /** A person has looked at the pixels or the document. */
  releaseBurnedIn?: boolean;
  /** A person has looked at the element in which one of the file's own identifiers remains. */
  releaseIdentifiers?: boolean;
  /** Keep the folders and names within a zip. */
  keepPaths?: boolean;
  /** Overrides the profile's `uncovered`, for the members of a zip. */
  uncovered?: 'keep' | 'skip';
  /** Read all of a file before calling it `uncovered`, and not only its start, since it will be stored on trust. */
  searchesUncovered?: boolean;
  /** What is left to the archive that it came out of. */
  allowance?: Allowance;
  /** Gets every element before and after, original values included; once for each member of a zip. */
  explain?(elements: ElementChange[], sourceName: string | undefined): void;
  /**
   * Gets each header before it is changed, those in a zip too, and may throw DeidHold. For anyone but the first person
   * with that PatientID, it gives what sets their pseudonym and date shift apart.
   */
  identify?(header: DataSet, listing?: Listing): string | undefined;
  /** Gets each instance once its header is done, those in a zip too. It gives that back or another, or throws. */
  afterHeader?(instance: DeidentifiedDicom): Promise<DeidentifiedDicom>;
}

interface Deidentified {
  name: string;
  /** Whether a `filenames` rule made the name. */
  namedByProfile?: boolean;
  /** They hold no values from the file, and the same cause gives the same text. */
  warnings: string[];
  /** The original patient names, IDs and birth date that the profile changed. Never store or log them. */
  changedIdentifiers: string[];
}

export interface DeidentifiedDicom extends Deidentified, WrittenDicom {
  /** The de-identified header. */
  dataSet: DataSet;
}

/** Unless it is DICOM or `namedByProfile`, its name is the source's. */
export interface WrittenFile extends Deidentified {
  outcome: 'written';
  kind: 'dicom' | 'zip' | 'table' | 'json';
  /** May throw midway, if the source changes or fails. */
  chunks(): AsyncIterable<Buffer>;
  /** The de-identified header of the first instance. */
  dataSet?: DataSet;
  /** Whether it is a zip with a member that no section covers, which is as it came. */
  hasUnchangedMembers?: boolean;
}

export type FileResult = WrittenFile | { outcome: 'uncovered' } | { outcome: 'skipped'; reason: string };
