// The step of staging that asks who a file's patient is. A thread cannot see what the others meet, so it goes by what
// it was told, or else takes each patient for the first with that ID. Its caller checks that before anything is kept.
import { DeidHold, type Listing } from '@larmor/deid';
import type { DataSet } from '@larmor/dicom';
import { POSSIBLY_ANOTHER_PERSON, type Answer } from './patient-record';
import type { Sighting, SightingReader } from './sighting';

/** Gets each header as it came, those in a zip too. */
export type WhoIs<File = unknown> = (file: File, header: DataSet, listing?: Listing) => Answer;

/** By the id of the sighting. */
export type Answers = Record<string, Answer>;

const SHARES_STUDY_CODE =
  'It is of another person than the one who has its study code. Give each a row with their issuer in the lookup table, or correct the PatientID at its source.';

/** Answers from what it was told, and notes what was asked. */
export class SightingLog<File> {
  /** For each file, in the order of a zip's members. */
  readonly seen = new Map<File, Set<Sighting>>();

  constructor(
    private readonly reader: SightingReader,
    private readonly answers: Answers = {},
  ) {}

  /** Only once it has been told of someone who is not the first, since asking costs a look at every file. */
  get personOf(): ((header: DataSet) => string | undefined) | undefined {
    if (!Object.values(this.answers).some(({ mark }) => mark)) return undefined;
    return (header) => this.answers[this.reader.read(header)?.id ?? '']?.mark;
  }

  readonly whoIs: WhoIs<File> = (file, header, listing) => {
    const sighting = this.reader.read(header, listing);
    if (!sighting) return {};
    this.seen.set(file, (this.seen.get(file) ?? new Set<Sighting>()).add(sighting));
    return this.answers[sighting.id] ?? {};
  };
}

/** Under a profile. Throws DeidHold. */
export function markOf({ mark, doubt, sharesStudyCode }: Answer): string | undefined {
  if (doubt) throw new DeidHold(POSSIBLY_ANOTHER_PERSON, doubt);
  if (sharesStudyCode) throw new DeidHold('unlisted-patient', SHARES_STUDY_CODE);
  return mark;
}

/** Where nothing is held, and no pseudonym sets anyone apart. */
export function warningsOn({ mark, doubt }: Answer): string[] {
  const cause = doubt ?? (mark && 'It is of another person than the first with its PatientID.');
  return cause ? [`${cause} Their files are not kept apart.`] : [];
}
