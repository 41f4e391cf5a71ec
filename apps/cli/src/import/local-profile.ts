// A profile that is applied on this computer, so that the site never sees what it removes.
import { SiteSecret } from '@larmor/config';
import type { EntryNote } from '@larmor/contracts';
import { Deidentifier, doubledElements, keyFingerprint, loadProfile } from '@larmor/deid';
import { readIdentity, type ByteSource, type DataSet } from '@larmor/dicom';
import {
  ArchiveError,
  IDENTIFYING_LABEL,
  POSSIBLY_ANOTHER_PERSON,
  refusalFor,
  stageFile,
  verdictOn,
  type ImportRules,
  type Obstacle,
  type Refusal,
  type SightingReader,
  type SourceFile,
} from '@larmor/intake';
import type { LarmorClient } from '@larmor/sdk';
import { countOf } from '@larmor/text';
import { localSecret } from '../deid/local-key';
import { LocalPeople, localSightingReader, type PeopleOptions } from '../deid/local-people';
import { HOW_TO_DECIDE } from '../deid/person-flags';
import { readProfileOptions } from '../deid/profile-source';
import type { RunRecord } from '../runs/run-record';
import { UsageError } from '../terminal/errors';
import { warn } from '../terminal/output';
import { confirm } from '../terminal/prompt';

export interface Cleaned {
  name: string;
  header?: DataSet;
  /** Not yet read, so the source must stay open. */
  content: AsyncIterable<Buffer>;
  note: Pick<EntryNote, 'warnings' | 'uids'>;
}

const IDENTIFYING =
  'A label or name taken from its path holds a patient name, ID or birth date, so it was not sent.';

export class LocalProfile {
  private uidKey?: Promise<SiteSecret>;
  private readonly sightings: SightingReader;
  private inDoubt = 0;

  private constructor(
    private readonly deidentifier: Deidentifier,
    private readonly secret: Buffer,
    private readonly people: LocalPeople,
    private readonly vouchedBy?: string,
  ) {
    this.sightings = localSightingReader(people.key, deidentifier);
  }

  /** The site refuses a vouched import from anyone but an admin, before any file is sent, and records who it was. */
  static async load(
    { file, lookupTable: table }: NonNullable<RunRecord['profile']>,
    options: PeopleOptions,
    isVouched = false,
  ): Promise<LocalProfile> {
    const { profile, lookupTable } = await readProfileOptions({ profile: file, lookupTable: table });
    const secret = await localSecret(profile);
    const people = await LocalPeople.open({ profile, secret, lookupTable }, options);
    return new LocalProfile(
      new Deidentifier(profile, { secret, lookupTable }),
      secret,
      people,
      isVouched ? 'the uploader' : undefined,
    );
  }

  /** Call once every file has been through it. The site reports what was held here only as skipped. */
  finish(): void {
    this.people.close();
    if (this.inDoubt > 0)
      warn(
        `Held on this computer, as possibly of another person than was first seen with that PatientID: ${countOf(this.inDoubt, 'file')}. ${HOW_TO_DECIDE}`,
      );
  }

  /** What the site is told of it. */
  get summary(): { name?: string; key_fingerprint?: string } {
    const { profile } = this.deidentifier;
    return { name: profile.name, key_fingerprint: keyFingerprint(profile, this.secret) };
  }

  async confirmIfDoubled(client: LarmorClient, projectId: string): Promise<void> {
    const { profile: server } = await client.getDeidProfile({ params: { scope: projectId } });
    const doubled = server ? doubledElements(this.deidentifier.profile, loadProfile(server.text)) : [];
    if (doubled.length === 0) return;
    const names =
      doubled.slice(0, 12).join(', ') + (doubled.length > 12 ? ` and ${doubled.length - 12} more` : '');
    await confirm(
      `This profile and the ${server?.scope}'s would both shift or hash ${names}, one after the other. Go on?`,
    );
  }

  /** `taken` names the rule that the site will place it by, unless it goes into a given container. */
  async apply(
    { path, size, modified, created }: SourceFile,
    source: ByteSource,
    taken?: { rules: ImportRules; index: number },
  ): Promise<Cleaned | Refusal> {
    const doubts = new Set<string>();
    const whoIs = this.people.whoIs(this.sightings, doubts);
    try {
      const result = await stageFile(
        { path, size, modified, details: { rule: taken?.index, created: created?.toISOString() } },
        source,
        {
          deidentifier: this.deidentifier,
          whoIs,
          rules: taken?.rules,
          isForwarded: true,
          vouchedBy: this.vouchedBy,
        },
        async (content) => content,
      );
      if ('status' in result) {
        if (result.code === POSSIBLY_ANOTHER_PERSON) this.inDoubt++;
        return unsent(result);
      }
      const { name, dataSet: header, kind, warnings } = result.first;
      const lacksUid =
        kind === 'dicom' &&
        ['StudyInstanceUID', 'SeriesInstanceUID', 'SOPInstanceUID'].some((keyword) => !header?.text(keyword));
      return {
        name,
        header,
        content: result.stored,
        note: {
          warnings: [...warnings, ...doubts],
          uids: lacksUid ? await this.standInUids(source) : undefined,
        },
      };
    } catch (error) {
      return refusalOn(error);
    }
  }

  /** The site groups by UID, so where the profile removes one it gets a keyed hash, which is the same each time. */
  private async standInUids(source: ByteSource): Promise<EntryNote['uids']> {
    const { studyUid, seriesUid, sopUid } = await readIdentity(source);
    if (!studyUid || !seriesUid || !sopUid) return undefined;
    const key = await (this.uidKey ??= localSecret(loadProfile('extends: basic')).then(
      (secret) => new SiteSecret(secret.toString('hex')),
    ));
    return {
      study: key.keyedHash(studyUid),
      series: key.keyedHash(seriesUid),
      instance: key.keyedHash(sopUid),
    };
  }
}

export function refusalOn(error: unknown): Refusal {
  if (error instanceof UsageError) throw error;
  return error instanceof ArchiveError ? refusalFor(error) : unsent(verdictOn(error));
}

/** Nothing can be held on this computer. */
function unsent({ status, code, reason }: Obstacle): Refusal {
  if (status !== 'held') return { status, code, reason };
  return {
    status: 'skipped',
    code,
    reason: code === IDENTIFYING_LABEL.code ? IDENTIFYING : `It was not sent. ${reason}`,
  };
}
