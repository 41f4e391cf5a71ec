// A profile that is applied on this computer, so that the site never sees what it removes.
import { SiteSecret } from '@larmor/config';
import type { EntryNote } from '@larmor/contracts';
import { Deidentifier, doubledElements, keyFingerprint, loadProfile } from '@larmor/deid';
import { readIdentity, type ByteSource, type DataSet } from '@larmor/dicom';
import {
  ArchiveError,
  IDENTIFYING_LABEL,
  refusalFor,
  stageFile,
  verdictOn,
  type ImportRules,
  type Obstacle,
  type Refusal,
  type SourceFile,
} from '@larmor/intake';
import type { LarmorClient } from '@larmor/sdk';
import { localSecret } from '../deid/local-key';
import { readProfileOptions } from '../deid/profile-source';
import type { RunRecord } from '../runs/run-record';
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

  private constructor(
    private readonly deidentifier: Deidentifier,
    private readonly secret: Buffer,
    private readonly vouchedBy?: string,
  ) {}

  /** The site refuses a vouched import from anyone but an admin, before any file is sent, and records who it was. */
  static async load(
    { file, lookupTable: table }: NonNullable<RunRecord['profile']>,
    isVouched = false,
  ): Promise<LocalProfile> {
    const { profile, lookupTable } = await readProfileOptions({ profile: file, lookupTable: table });
    const secret = await localSecret(profile);
    return new LocalProfile(
      new Deidentifier(profile, { secret, lookupTable }),
      secret,
      isVouched ? 'the uploader' : undefined,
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
    try {
      const result = await stageFile(
        { path, size, modified, details: { rule: taken?.index, created: created?.toISOString() } },
        source,
        {
          deidentifier: this.deidentifier,
          rules: taken?.rules,
          isForwarded: true,
          vouchedBy: this.vouchedBy,
        },
        async (content) => content,
      );
      if ('status' in result) return unsent(result);
      const { name, dataSet: header, kind, warnings } = result.first;
      const lacksUid =
        kind === 'dicom' &&
        ['StudyInstanceUID', 'SeriesInstanceUID', 'SOPInstanceUID'].some((keyword) => !header?.text(keyword));
      return {
        name,
        header,
        content: result.stored,
        note: { warnings, uids: lacksUid ? await this.standInUids(source) : undefined },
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
