import type { ProfileCheck, ProfileTrial } from '@larmor/contracts';
import { StorageError } from '@larmor/external-storage';
import { threadContext } from '@larmor/threads';
import { tryImport, type ImportTask, type TriedImport } from './try-import';
import { tryProfile } from './try-profile';

export type TrialTask = ({ kind: 'import' } & ImportTask) | ({ kind: 'profile' } & ProfileTrial);

/** An error's class does not survive the way back from a thread, so a refusal goes as a value. */
export type TrialResult = TriedImport | ProfileCheck | { refusal: string };

export default async function trial(task: TrialTask): Promise<TrialResult> {
  const { secret } = await threadContext();
  try {
    return await (task.kind === 'import' ? tryImport(task, secret) : tryProfile(task, secret));
  } catch (error) {
    if (error instanceof StorageError) return { refusal: error.message };
    throw error;
  }
}
