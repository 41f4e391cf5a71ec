// A thread takes each patient for the first with their ID. This checks that, in source order, and drafts again where
// it was wrong, so that who is first never depends on timing.
import { isSameAnswer, type Answers } from '@larmor/intake';
import { rmSync } from 'node:fs';
import { DraftWriter } from './draft-writer';
import type { LocalPeople } from './local-people';
import type { Draft, Outcome, Refusal, RunSetup, SourceFile } from './run-items';

export class DraftChecker {
  private readonly answers: Answers = {};
  private writer?: DraftWriter;

  constructor(
    private readonly people: LocalPeople,
    private readonly setup: RunSetup,
  ) {}

  /** Replaces those of `outcomes` that do not stand. */
  async check(files: SourceFile[], outcomes: Outcome[]): Promise<void> {
    for (const [at, file] of files.entries()) {
      let assumed: Answers = {};
      while (!this.stands(outcomes[at]!, assumed)) {
        for (const part of partsOf(outcomes[at]!)) if ('location' in part) rmSync(part.location);
        assumed = this.answers;
        this.writer ??= new DraftWriter(this.setup);
        outcomes.splice(at, 1, ...(await this.writer.writeAll([file], assumed)));
      }
    }
  }

  private stands(outcome: Outcome, assumed: Answers): boolean {
    let stands = true;
    for (const part of partsOf(outcome)) {
      const { sightings = [] } = part;
      if ('warnings' in part) part.warnings.push(...this.people.warningsOn(sightings));
      for (const sighting of this.people.holds ? sightings : []) {
        const answer = this.people.answer(sighting);
        if (isSameAnswer(answer, assumed[sighting.id] ?? {})) continue;
        this.answers[sighting.id] = answer;
        stands = false;
      }
    }
    return stands;
  }
}

function partsOf(outcome: Outcome): (Draft | Refusal)[] {
  return 'members' in outcome ? outcome.members.map((member) => member.outcome) : [outcome];
}
