// Whether something that arrives is of a patient who has withdrawn.
import type { SiteSecret } from '@larmor/config';
import { foldIssuer, type LookupRow } from '@larmor/deid';
import type { DicomPatient } from '@larmor/dicom';
import { WITHDRAWN, type Obstacle, type StagedPlacement } from '@larmor/intake';
import { agree, markOf, patientKey, traitKey } from './marks';
import type { WithdrawalRow, WithdrawnPatient } from './tables';

const LINES_SHOWN = 20;

export class KeepOut {
  private readonly byKey = new Map<string, WithdrawalRow[]>();
  private readonly projectIds = new Set<string>();

  constructor(
    private readonly withdrawals: WithdrawalRow[],
    private readonly secret: SiteSecret,
  ) {
    for (const withdrawal of withdrawals)
      for (const { projectId, key } of withdrawal.patient.ids) {
        this.projectIds.add(projectId);
        this.byKey.set(key, [...(this.byKey.get(key) ?? []), withdrawal]);
      }
  }

  get isEmpty(): boolean {
    return this.withdrawals.length === 0;
  }

  /** Those of anyone who has this PatientID. */
  withId(id: string): WithdrawalRow[] {
    return [...this.projectIds].flatMap(
      (projectId) => this.byKey.get(patientKey(this.secret, projectId, id)) ?? [],
    );
  }

  /** The ID is enough, unless the site knows this to be another person. `row` is the lookup table's for them. */
  holdOnPatient(projectId: string, arriving: DicomPatient, row?: LookupRow): Obstacle | undefined {
    const withdrawal = this.withId(arriving.id).find(({ patient }) => {
      const isListedApart =
        row?.issuer === foldIssuer(arriving.issuer) && !isTheirRow(this.secret, patient, row);
      const mark = markOf(this.secret, projectId, arriving);
      const fits = (marks: WithdrawnPatient['marks']): boolean => marks.some((each) => agree(each, mark));
      return !isListedApart && (fits(patient.marks) || !fits(patient.otherMarks));
    });
    return withdrawal && holdFor(withdrawal);
  }

  /**
   * For a file that is staged already. A withdrawal may have come since, and a file with no PatientID is known only now,
   * by its study or its subject's label. `labelKey` is left out if someone has taken that label since.
   */
  holdOnPlacement(
    { patient: mark, keys, screenedFor = [] }: StagedPlacement,
    labelKey?: string,
  ): Obstacle | undefined {
    const withdrawal = this.withdrawals.find(({ id, patient: { ids, labels, studies } }) => {
      const idKey = mark?.key ?? keys?.subject;
      if (!screenedFor.includes(id) && ids.some(({ key }) => key === idKey)) return true;
      if (mark && ids.length > 0) return false;
      return labels.includes(labelKey ?? '') || studies.includes(keys?.session ?? '');
    });
    return withdrawal && holdFor(withdrawal);
  }

  hasRow(row: LookupRow): boolean {
    return this.withId(row.patientId).some(({ patient }) => isTheirRow(this.secret, patient, row));
  }
}

/** Of a row that has one of the patient's IDs. */
export function isTheirRow(
  secret: SiteSecret,
  { issuers, otherCodes }: Pick<WithdrawnPatient, 'issuers' | 'otherCodes'>,
  { patientId, issuer, studyCode }: LookupRow,
): boolean {
  if (otherCodes.includes(traitKey(secret, patientId, 'code', studyCode))) return false;
  return !issuer || issuers.length === 0 || issuers.includes(traitKey(secret, patientId, 'issuer', issuer));
}

/** For a table or JSON file, whose other rows are of patients who have not withdrawn. */
export function holdOnLines(lines: number[]): Obstacle {
  const listed = lines.slice(0, LINES_SHOWN).join(', ') + (lines.length > LINES_SHOWN ? ' and more' : '');
  return {
    status: 'held',
    code: WITHDRAWN,
    reason: `It has data of a patient who has withdrawn, on ${lines.length > 1 ? 'lines' : 'line'} ${listed} of a table or JSON file. Delete that from your copy, upload it again, and reject this one.`,
  };
}

function holdFor({ id }: WithdrawalRow): Obstacle {
  return {
    status: 'held',
    code: WITHDRAWN,
    reason: `Its patient has withdrawn, so accepting it does not store it. Reject it, or else first: larmor admin withdrawal lift ${id}`,
  };
}
