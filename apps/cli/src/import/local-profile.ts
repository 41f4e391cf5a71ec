// A profile that is applied on this computer, so that the site never sees what it removes.
import { SiteSecret } from '@larmor/config';
import type { EntryNote } from '@larmor/contracts';
import {
  containsIdentifier,
  Deidentifier,
  DeidError,
  DeidHold,
  doubledElements,
  keyFingerprint,
  loadProfile,
} from '@larmor/deid';
import { readChunks, readIdentity, type ByteSource, type DataSet } from '@larmor/dicom';
import {
  LEFT_UNCOVERED,
  place,
  refusalFor,
  STORED_UNCOVERED,
  type CompiledRule,
  type Refusal,
  type SourceFile,
} from '@larmor/intake';
import type { LarmorClient } from '@larmor/sdk';
import { basename } from 'node:path/posix';
import { localSecret } from '../deid/local-key';
import { readProfileOptions } from '../deid/profile-source';
import type { RunRecord } from '../runs/run-record';
import { confirm } from '../terminal/prompt';

export interface Cleaned {
  name: string;
  header?: DataSet;
  chunks(): AsyncIterable<Buffer>;
  note: Pick<EntryNote, 'warnings' | 'uids'>;
}

const IDENTIFYING: Refusal = {
  status: 'skipped',
  code: 'identifying-label',
  reason: 'A label or name taken from its path holds a patient name, ID or birth date, so it was not sent.',
};

export class LocalProfile {
  private uidKey?: Promise<SiteSecret>;

  private constructor(
    private readonly deidentifier: Deidentifier,
    private readonly secret: Buffer,
  ) {}

  static async load({ file, lookupTable: table }: NonNullable<RunRecord['profile']>): Promise<LocalProfile> {
    const { profile, lookupTable } = await readProfileOptions({ profile: file, lookupTable: table });
    const secret = await localSecret(profile);
    return new LocalProfile(new Deidentifier(profile, { secret, lookupTable }), secret);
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

  async apply(
    file: SourceFile,
    source: ByteSource,
    rule: CompiledRule | undefined,
  ): Promise<Cleaned | Refusal> {
    const sourceName = basename(file.path);
    try {
      const result = await this.deidentifier.deidentifyFile(source, { sourceName });
      if (result.outcome === 'skipped') return { status: 'skipped', code: 'left-out', reason: result.reason };
      if (result.outcome === 'uncovered') {
        const kept = {
          name: sourceName,
          chunks: () => readChunks(source),
          note: { warnings: [STORED_UNCOVERED] },
        };
        return this.deidentifier.profile.uncovered === 'skip' ? LEFT_UNCOVERED : kept;
      }

      const { name, dataSet: header, kind, changedIdentifiers, warnings } = result;
      const placed = rule && place(rule, { source: file, header, name, isDeidentified: true });
      const texts = [
        ...(placed && 'sourceTexts' in placed ? placed.sourceTexts : []),
        ...(kind !== 'dicom' || result.namedByProfile ? [name] : []),
      ];
      if (texts.some((text) => containsIdentifier(text, changedIdentifiers))) return IDENTIFYING;
      const lacksUid =
        kind === 'dicom' &&
        ['StudyInstanceUID', 'SeriesInstanceUID', 'SOPInstanceUID'].some((keyword) => !header?.text(keyword));
      return {
        name,
        header,
        chunks: result.chunks,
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
  if (error instanceof DeidHold)
    return { status: 'skipped', code: error.code, reason: `It was not sent. ${error.message}` };
  return error instanceof DeidError
    ? { status: 'failed', code: 'deid-failed', reason: error.message }
    : refusalFor(error);
}
