// Compares whom a thread took each file's patient for with what the project knows, before anything of it is kept.
import type { SiteSecret } from '@larmor/config';
import type { ImportOptions } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { findContainer } from '@larmor/hierarchy';
import { KnownPeople, type ItemUpdate } from '@larmor/imports';
import { isSameAnswer, POSSIBLY_ANOTHER_PERSON, warningsOn, type Answers } from '@larmor/intake';
import type { RunRow } from '@larmor/runs';
import type { StageResult } from './stage-task';

const UNDER_ONE_SUBJECT =
  'Two people who share a PatientID are under one subject, because the subject was not named from the header.';

/** Gives the updates to record or, if the thread was wrong about anyone, the answers to stage again with. */
export async function checkPeople(
  tx: Queries,
  run: RunRow,
  secret: SiteSecret,
  { files, updates, sightings }: StageResult,
  assumed: Answers,
): Promise<{ updates: ItemUpdate[] } | { answers: Answers }> {
  const met = [...sightings].sort(([a], [b]) => a - b).flatMap(([, ofItem]) => ofItem);
  if (met.length === 0) return { updates };
  const people = await KnownPeople.lock(
    tx,
    run,
    met.map(({ patient }) => patient),
  );
  const answers = people.answer(met);
  const hasProfile = run.deidProfileId !== null;
  if (hasProfile && met.some(({ id }) => !isSameAnswer(answers[id]!, assumed[id] ?? {}))) {
    await people.save(tx, run, met);
    return { answers: { ...assumed, ...answers } };
  }

  const { container_id: containerId } = run.options as ImportOptions;
  const chosen = containerId && (await findContainer(tx, containerId))?.subjectId;
  const subjectOf = new Map(
    files.map(({ id, placement: { subject } }) => [
      id,
      subject ? secret.keyedHash(run.projectId, 'label', subject.label) : chosen,
    ]),
  );
  const checked = updates.map((update): ItemUpdate => {
    const subject = subjectOf.get(update.stagedFileId ?? '');
    const warnings: string[] = [];
    let doubt: ItemUpdate['doubt'];
    for (const sighting of sightings.get(update.id) ?? []) {
      const answer = answers[sighting.id]!;
      if (answer.doubt) doubt ??= { patient: sighting.patient, id: sighting.id };
      const isAlone = !subject || answer.doubt || people.fileUnder(sighting, answer, subject);
      if (subject) warnings.push(...(hasProfile ? (isAlone ? [] : [UNDER_ONE_SUBJECT]) : warningsOn(answer)));
    }
    if (update.code === POSSIBLY_ANOTHER_PERSON) return { ...update, doubt };
    return warnings.length > 0 ? { ...update, warnings: [...(update.warnings ?? []), ...warnings] } : update;
  });
  await people.save(tx, run, met);
  return { updates: checked };
}
