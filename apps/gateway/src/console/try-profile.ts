import type { SiteSecret } from '@larmor/config';
import type { ProfileCheck, ProfileTrial, SampleFile } from '@larmor/contracts';
import { Deidentifier, loadProfile, ProfileError, type Profile } from '@larmor/deid';
import { bufferSource } from '@larmor/dicom';
import { explainFile, WOULD_STORE_UNCOVERED, type Obstacle } from '@larmor/intake';
import { readGivenTable } from '@larmor/profiles';

export async function tryProfile(
  { sample, ...given }: ProfileTrial,
  secret: SiteSecret,
): Promise<ProfileCheck> {
  let profile: Profile | undefined;
  let deidentifier: Deidentifier;
  let lookup_table: ProfileCheck['lookup_table'];
  try {
    profile = loadProfile(given.text);
    const { lookupTable, reading } = await readGivenTable(profile, given);
    lookup_table = reading;
    deidentifier = new Deidentifier(profile, { secret: secret.deidKey, lookupTable });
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
    lookup_table,
    sample: sample ? await explain(deidentifier, sample) : null,
  };
}

async function explain(deidentifier: Deidentifier, sample: SampleFile): Promise<ProfileCheck['sample']> {
  const content = bufferSource(Buffer.from(sample.content, 'base64'));
  const result = await explainFile(sample.path, content, { deidentifier });
  if ('status' in result) return { obstacle: describe(result), warnings: [], elements: [] };
  const { output, elements, holds } = result;
  if (!output.kind) return { obstacle: WOULD_STORE_UNCOVERED, warnings: [], elements: [] };
  return { obstacle: holds[0] ? describe(holds[0]) : null, warnings: output.warnings, elements };
}

function describe({ status, code, reason }: Obstacle): string {
  const verb = { skipped: 'skip', held: 'hold', failed: 'fail' }[status];
  return code === 'uncovered' ? reason : `An import would ${verb} this file. ${reason}`;
}
