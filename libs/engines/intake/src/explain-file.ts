// What a profile does to each element of one file, for a person who is writing that profile.
import type { ElementChange } from '@larmor/deid';
import type { ByteSource } from '@larmor/dicom';
import { IDENTIFYING_LABEL } from './check-labels';
import type { CleanFile } from './clean-file';
import { POSSIBLY_ANOTHER_PERSON } from './people/patient-record';
import { stageFile } from './stage-unit';
import type { StageSettings } from './unit';
import type { Obstacle } from './verdict';

export interface ExplainedFile {
  output: CleanFile;
  /** Of a zip, those of the first member. */
  elements: ElementChange[];
  /** The holds that a person would have to lift to get this output, in the order in which they come. */
  holds: Obstacle[];
}

const LIFTABLE = [POSSIBLY_ANOTHER_PERSON, 'burned-in', 'identifier-remains', IDENTIFYING_LABEL.code];

/** Stages a file with no rules, and keeps nothing. */
export async function explainFile(
  path: string,
  content: ByteSource,
  settings: StageSettings,
): Promise<ExplainedFile | Obstacle> {
  const holds: Obstacle[] = [];
  for (;;) {
    let elements: ElementChange[] | undefined;
    const accepted = holds.map(({ code }) => code);
    const explaining: StageSettings = { ...settings, explain: (all) => (elements ??= all) };
    if (accepted.includes(POSSIBLY_ANOTHER_PERSON)) explaining.whoIs = undefined;
    const result = await stageFile({ path, accepted }, content, explaining, async () => undefined);
    if (!('status' in result)) return { output: result.first, elements: elements ?? [], holds };
    if (!LIFTABLE.includes(result.code) || accepted.includes(result.code)) return result;
    holds.push(result);
  }
}
