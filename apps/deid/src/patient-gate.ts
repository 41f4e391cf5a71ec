// Stands between a unit's raw files and their staging. It holds those of patients who have withdrawn, and notes whose the others are.
import type { SiteSecret } from '@larmor/config';
import type { DicomPatient } from '@larmor/dicom';
import {
  everyPatientIn,
  firstPatientIn,
  verdictOn,
  type Obstacle,
  type Opened,
  type PatientMark,
  type Staging,
} from '@larmor/intake';
import { holdOnLines, KeepOut, markOf, type WithdrawalRow } from '@larmor/withdrawals';
import type { RawItem } from './stage-task';

export class PatientGate {
  private readonly keepOut: KeepOut;

  constructor(
    private readonly projectId: string,
    private readonly withdrawals: WithdrawalRow[],
    private readonly secret: SiteSecret,
  ) {
    this.keepOut = new KeepOut(withdrawals, secret);
  }

  /** For one unit. */
  around<Stored>({ read, sink, settings }: Staging<RawItem, Stored>): Staging<RawItem, Stored> {
    const { keepOut, projectId, secret } = this;
    const patients = new Map<RawItem, DicomPatient>();
    /** One look serves all of a study's instances, unless their ID is that of someone who has withdrawn. */
    const cleared = new Map<string, DicomPatient>();
    const holdOn = (patient: DicomPatient): Obstacle | undefined =>
      keepOut.holdOnPatient(projectId, patient, settings.deidentifier?.lookupRow(patient.id, patient.issuer));

    async function examine({ file, content }: Opened<RawItem>): Promise<Obstacle | undefined> {
      const study = file.source && file.source.subject + file.source.session;
      const known = study && cleared.get(study);
      const first = known || (await firstPatientIn(file, content));
      if (first) patients.set(file, first);
      if (known) return undefined;
      if (study && first && keepOut.withId(first.id).length === 0) cleared.set(study, first);
      if (study || keepOut.isEmpty) return first && holdOn(first);
      const lines = new Set<number>();
      for await (const patient of everyPatientIn(file, content)) {
        const hold = holdOn(patient);
        if (hold && patient.line === undefined) return hold;
        if (hold) lines.add(patient.line!);
      }
      return lines.size > 0 ? holdOnLines([...lines]) : undefined;
    }

    const markFor = (file?: RawItem): PatientMark | undefined => {
      const patient = file && patients.get(file);
      return patient && markOf(secret, projectId, patient);
    };
    const withdrawalIds = this.withdrawals.map(({ id }) => id);
    return {
      settings,
      async *read(files) {
        for await (const opened of read(files)) {
          const hold = await examine(opened).catch((error) => verdictOn(error, settings.isLastingFault));
          if (hold) sink.stop(opened.file, hold);
          else yield opened;
        }
      },
      sink: {
        ...sink,
        keep({ placement, ...output }) {
          const patient = markFor(output.parts[0]?.file);
          sink.keep({
            ...output,
            placement: placement && { ...placement, patient, screenedFor: withdrawalIds },
          });
        },
      },
    };
  }
}
