import type { SiteSecret } from '@larmor/config';
import type { ProfileCheck, ProfileTrial, SampleFile } from '@larmor/contracts';
import {
  Deidentifier,
  DeidHold,
  loadProfile,
  ProfileError,
  validateLookupTable,
  type ElementChange,
  type Profile,
} from '@larmor/deid';
import { bufferSource } from '@larmor/dicom';
import { LEFT_UNCOVERED, STORED_UNCOVERED, verdictOn } from '@larmor/intake';

export async function tryProfile(
  { text, lookup_table: lookupTable, sample }: ProfileTrial,
  secret: SiteSecret,
): Promise<ProfileCheck> {
  let profile: Profile | undefined;
  let deidentifier: Deidentifier;
  try {
    profile = loadProfile(text);
    deidentifier = new Deidentifier(profile, { secret: secret.deidKey, lookupTable });
    if (lookupTable !== undefined) validateLookupTable(profile, lookupTable);
  } catch (error) {
    if (!(error instanceof ProfileError)) throw error;
    // Once the profile has loaded, a line number is the lookup table's, and must not mark the profile.
    const problems = profile
      ? error.message.split('\n').map((message) => ({ line: null, message }))
      : error.problems.map(({ line = null, message }) => ({ line, message }));
    return { problems, warnings: [], sample: null };
  }
  return {
    problems: [],
    warnings: profile.warnings,
    sample: sample ? await explain(deidentifier, sample) : null,
  };
}

async function explain(
  deidentifier: Deidentifier,
  sample: SampleFile,
  held?: string,
): Promise<ProfileCheck['sample']> {
  let elements: ElementChange[] | undefined;
  const nothing = (obstacle: string): ProfileCheck['sample'] => ({ obstacle, warnings: [], elements: [] });
  try {
    const result = await deidentifier.deidentifyFile(bufferSource(Buffer.from(sample.content, 'base64')), {
      sourceName: sample.path,
      releaseBurnedIn: held !== undefined,
      explain: (all) => (elements ??= all),
    });
    if (result.outcome === 'skipped') return nothing(`An import would skip this file. ${result.reason}`);
    if (result.outcome === 'uncovered')
      return nothing(
        deidentifier.profile.uncovered === 'skip'
          ? LEFT_UNCOVERED.reason
          : STORED_UNCOVERED.replace('was stored', 'would be stored'),
      );
    return { obstacle: held ?? null, warnings: result.warnings, elements: elements ?? [] };
  } catch (error) {
    const { status, reason } = verdictOn(error);
    const obstacle = `An import would ${status === 'held' ? 'hold' : 'fail'} this file. ${reason}`;
    const canGoOn = !held && error instanceof DeidHold && error.code === 'burned-in';
    return canGoOn ? explain(deidentifier, sample, obstacle) : nothing(obstacle);
  }
}
