// Who is who, for a profile that runs on this computer.
import { loadProfile, type Deidentifier, type Profile } from '@larmor/deid';
import {
  DecisionError,
  PatientRecord,
  SightingReader,
  warningsOn,
  type Answer,
  type Decision,
  type Person,
  type Sighting,
  type WhoIs,
} from '@larmor/intake';
import { createHmac, randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { configFolder } from '../local/folders';
import { UsageError } from '../terminal/errors';
import { warn } from '../terminal/output';
import { localSecret } from './local-key';
import { PeopleFile, type Entry } from './people-file';

export interface PeopleOptions {
  decision?: Decision;
  /** Says what a run would, and records nothing. */
  isTrial?: boolean;
}

interface Keyed {
  profile: Profile;
  secret: Buffer;
  lookupTable?: string;
}

/** One key serves many studies, so under a lookup table a patient is the ID together with its study code. */
export function localSightingReader(key: Uint8Array, deidentifier: Deidentifier): SightingReader {
  const hash = (...parts: string[]): string =>
    createHmac('sha256', key).update(JSON.stringify(parts)).digest().toString('base64url', 0, 18);
  return new SightingReader(hash, deidentifier, { isByStudyCode: true });
}

export class LocalPeople {
  private readonly path = join(configFolder(), 'deid.people');
  private readonly records = new Map<string, { record: PatientRecord; entry?: Entry }>();
  private readonly answers = new Map<string, Answer>();
  private file?: PeopleFile | null;

  private constructor(
    readonly key: Buffer,
    /** Otherwise the output stays Flywheel's, with a warning. */
    readonly holds: boolean,
    isLasting: boolean,
    private readonly options: PeopleOptions,
  ) {
    if (!isLasting) this.file = null;
  }

  /** Each key or salt has people of its own, as it has pseudonyms. A profile with neither remembers nobody. */
  static async open({ profile, secret, lookupTable }: Keyed, options: PeopleOptions): Promise<LocalPeople> {
    const holds = profile.dicom?.basic !== undefined || lookupTable !== undefined;
    if (options.decision && !holds)
      throw new UsageError(
        'This profile has no "extends" and no lookup table, so it holds nobody, and there is nothing to decide.',
      );
    const salt = profile.placeholders.size === 0 ? profile.dicom?.settings.salt : undefined;
    let key = salt ? Buffer.from(salt) : secret;
    if (key.length === 0 && holds) key = await localSecret(loadProfile('extends: basic'));
    return new LocalPeople(key.length > 0 ? key : randomBytes(32), holds, key.length > 0, options);
  }

  /** Call in the source's order. Within one run, a sighting keeps its answer. */
  answer(sighting: Sighting): Answer {
    let answer = this.answers.get(sighting.id);
    if (!answer) this.answers.set(sighting.id, (answer = this.admit(sighting)));
    return answer;
  }

  /** For a caller that stages one file at a time. `warnings` gets those of a profile that holds nobody. */
  whoIs(reader: SightingReader, warnings: Set<string>): WhoIs {
    return (_, header, listing) => {
      const sighting = reader.read(header, listing);
      if (!sighting) return {};
      for (const warning of this.warningsOn([sighting])) warnings.add(warning);
      return this.holds ? this.answer(sighting) : {};
    };
  }

  warningsOn(sightings: Iterable<Sighting>): string[] {
    return this.holds ? [] : [...new Set([...sightings].flatMap((each) => warningsOn(this.answer(each))))];
  }

  close(): void {
    this.file?.close();
    this.file = null;
  }

  private admit(sighting: Sighting): Answer {
    const { patient } = sighting;
    for (;;) {
      const known = this.recordOf(patient);
      const answer = this.judge(known.record, sighting);
      const { people } = known.record;
      const { file } = this;
      if (!file?.isWritable || !known.entry || JSON.stringify(people) === known.entry.json) return answer;
      try {
        if (!file.replace(patient, known.entry, people)) continue;
        // Were a decision lost, the next run could give that person another pseudonym.
        if (this.options.decision) file.sync();
        if (!known.record.hasStrangers) this.records.delete(patient);
      } catch (error) {
        this.giveUp(error);
      }
      return answer;
    }
  }

  private judge(record: PatientRecord, sighting: Sighting): Answer {
    try {
      return record.admit(sighting, this.options.decision);
    } catch (error) {
      throw error instanceof DecisionError ? new UsageError(`--person: ${error.message}`) : error;
    }
  }

  /** With whatever other runs have added since. */
  private recordOf(patient: string): { record: PatientRecord; entry?: Entry } {
    const known = this.records.get(patient) ?? { record: new PatientRecord() };
    this.records.set(patient, known);
    const file = this.file === undefined ? this.openFile() : this.file;
    const entry = file && (file.isWritable || !known.entry) ? file.latest(patient) : undefined;
    if (entry && entry !== known.entry) {
      known.entry = entry;
      known.record.people.splice(0, Infinity, ...this.parse(entry));
    }
    return known;
  }

  private parse({ json }: Entry): Person[] {
    try {
      return JSON.parse(json) as Person[];
    } catch {
      throw new UsageError(
        `${this.path} is damaged. Restore it: without it, two people could get one pseudonym.`,
      );
    }
  }

  private openFile(): PeopleFile | null {
    this.file = null;
    try {
      if (!this.options.isTrial) return (this.file = new PeopleFile(this.path, true));
    } catch (error) {
      this.giveUp(error);
    }
    try {
      return (this.file = new PeopleFile(this.path, false));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ENOENT' || code === 'ENOTDIR') return null;
      throw new UsageError(
        `${this.path} cannot be read (${code}), so patients cannot be told apart. Fix that.`,
      );
    }
  }

  /** A key on a read-only disk is of use all the same, but a decision has to last. */
  private giveUp(error: unknown): void {
    const fault = `${this.path} cannot be written (${(error as NodeJS.ErrnoException).code})`;
    if (this.options.decision) throw new UsageError(`${fault}, so the decision cannot be kept. Fix that.`);
    warn(`${fault}, so a later run will not notice if another person comes with one of these patient IDs.`);
    if (this.file) this.file = new PeopleFile(this.path, false);
  }
}
