// The people who are known under one patient ID, and which of them a newcomer is.
import { namesAgree, saysMore, type HashedName } from './hashed-name';
import { TRAITS, type Sighting, type Trait } from './sighting';

/** Stored as JSON, on a site and on the user's computer. A trait has several values only after a decision. */
export interface Person extends Partial<Record<Trait, string[]>> {
  /** Goes into their pseudonym and date shift. The first has none, and so has those of the ID alone. */
  mark?: string;
  names: HashedName[];
  /** The first, and each since the ID came to have several people. They place a file that says too little. */
  studies: string[];
  /** The lookup table's row for their issuer. */
  row?: string;
  /** On a site: what stands for each subject that they were filed under. */
  subjects?: string[];
}

/** `person` counts from 1, in the order in which they came. Without it, the one that is most alike is meant. */
export type Decision = { is: 'same'; person?: number } | { is: 'another' };

export interface Answer {
  mark?: string;
  /** It names the traits that differ, and no value. */
  doubt?: string;
  /** It is known who this is, and the lookup table would give them someone else's study code. */
  sharesStudyCode?: boolean;
}

export const POSSIBLY_ANOTHER_PERSON = 'possibly-another-person';

/** A decision cannot be carried out. */
export class DecisionError extends Error {
  override readonly name = 'DecisionError';
}

const NO_CODE_OF_THEIR_OWN =
  'Nothing was decided: the lookup table tells people with one PatientID apart only by IssuerOfPatientID, and theirs is the same or missing, so another person could never get a study code. Give their files another PatientID or an issuer at the source, add that row to the table, and import them again.';
const MOST_STUDIES = 1000;
const TRAIT_NAMES = { issuer: 'issuer', authority: 'issuer', birth: 'birth date', sex: 'sex', name: 'name' };
const LIST = new Intl.ListFormat('en-GB');

export class PatientRecord {
  /** Those that nobody has decided on, by id. They are not stored. */
  private readonly strangers = new Map<string, Sighting>();

  constructor(readonly people: Person[] = []) {}

  /** Whether it knows more than `people` says. */
  get hasStrangers(): boolean {
    return this.strangers.size > 0;
  }

  /** Learns from the sighting unless it is in doubt. `decision` counts only if it is. */
  admit(sighting: Sighting, decision?: Decision): Answer {
    const found = this.people.length === 0 ? this.add(sighting) : this.find(sighting);
    if (typeof found === 'string' && decision?.is === 'another' && this.cannotBeListedApart(sighting))
      return { doubt: NO_CODE_OF_THEIR_OWN };
    const person = typeof found === 'string' ? this.decide(sighting, decision) : found;
    if (!person) return { doubt: found as string };
    learn(person, sighting, this.people.length > 1);
    return { mark: person.mark, ...(!this.claimStudyCode(person, sighting) && { sharesStudyCode: true }) };
  }

  /** Or why it is in doubt. */
  private find(sighting: Sighting): Person | string {
    const fitting = this.people.filter((person) => differences(person, sighting).length === 0);
    if (fitting.length === 0) {
      this.strangers.set(sighting.id, sighting);
      return this.describeStranger(sighting);
    }
    if (this.mayBeStrangers(sighting))
      return 'It says too little of its patient, and its study also has files that may be of another person.';
    const inStudy = fitting.filter(({ studies }) => studies.includes(sighting.study));
    const [person, rival] = best(inStudy.length > 0 ? inStudy : fitting, (each) => likeness(each, sighting));
    if (person && !rival) return person;
    const numbers = LIST.format(fitting.map((each) => `person ${this.people.indexOf(each) + 1}`));
    return `Several people have this PatientID, and the file says too little to choose between ${numbers}.`;
  }

  private mayBeStrangers(sighting: Sighting): boolean {
    for (const stranger of this.strangers.values()) {
      if (stranger.study !== sighting.study) continue;
      if (this.people.some((person) => differences(person, stranger).length === 0)) continue;
      if (differences(learn(nobody(), stranger), sighting).length === 0) return true;
    }
    return false;
  }

  private describeStranger(sighting: Sighting): string {
    const nearest = this.nearest(sighting);
    const traits = LIST.format(differences(nearest, sighting));
    return this.people.length === 1
      ? `Its PatientID was first seen with another ${traits}, so it may be another person.`
      : `${this.people.length} people have this PatientID, and it fits none. The most alike is person ${this.people.indexOf(nearest) + 1}, who has another ${traits}.`;
  }

  private nearest(sighting: Sighting): Person {
    const fewest = best(this.people, (person) => -differences(person, sighting).length);
    return best(fewest, (person) => likeness(person, sighting))[0]!;
  }

  private decide(sighting: Sighting, decision?: Decision): Person | undefined {
    if (decision?.is === 'same') {
      const person = decision.person ? this.people[decision.person - 1] : this.nearest(sighting);
      if (person) return person;
      throw new DecisionError(
        `There is no person ${decision.person}: the last with that PatientID is person ${this.people.length}.`,
      );
    }
    return decision || this.isToldApartByTable(sighting) ? this.add(sighting) : undefined;
  }

  /** A lookup table that gives each issuer a study code of its own has decided already. */
  private isToldApartByTable({ listing, issuer }: Sighting): boolean {
    if (!listing?.ownRow) return false;
    return this.people.every((person) =>
      person.row ? person.row !== listing.ownRow : person.issuer?.every((each) => each !== issuer),
    );
  }

  /** A decision cannot be undone, so one that no lookup table could follow is not recorded. */
  private cannotBeListedApart({ listing, issuer }: Sighting): boolean {
    if (!listing) return false;
    return this.people.some((person) => (issuer ? person.issuer?.includes(issuer) : !person.issuer));
  }

  private add(sighting: Sighting): Person {
    const person = nobody();
    if (this.people.length > 0) {
      person.mark = sighting.mark ?? sighting.id;
      while (this.people.some(({ mark }) => mark === person.mark)) person.mark += '+';
    }
    this.people.push(person);
    return person;
  }

  /** A study code that goes by the ID alone is the first person's. */
  private claimStudyCode(person: Person, { listing }: Sighting): boolean {
    if (!listing) return true;
    const { ownRow } = listing;
    if (!ownRow) return this.people[0] === person;
    if (this.people.some((other) => other !== person && other.row === ownRow)) return false;
    person.row = ownRow;
    return true;
  }
}

/** Whether a file that was de-identified on the first answer would come out the same on the second. */
export function isSameAnswer(a: Answer, b: Answer): boolean {
  return a.mark === b.mark && a.doubt === b.doubt && a.sharesStudyCode === b.sharesStudyCode;
}

function nobody(): Person {
  return { names: [], studies: [] };
}

function learn(person: Person, sighting: Sighting, keepsStudy = false): Person {
  for (const trait of TRAITS) {
    const value = sighting[trait];
    if (value && !person[trait]?.includes(value)) (person[trait] ??= []).push(value);
  }
  for (const name of sighting.names) {
    person.names = person.names.filter((known) => !saysMore(name, known));
    if (!namesAgree([name], person.names)) person.names.push(name);
  }
  if ((keepsStudy || person.studies.length === 0) && !person.studies.includes(sighting.study))
    person.studies = [...person.studies.slice(1 - MOST_STUDIES), sighting.study];
  return person;
}

/** For each trait that both have, whether they agree. */
function compare(person: Person, sighting: Sighting): [Trait | 'name', boolean | undefined][] {
  return [
    ...TRAITS.map((trait): [Trait, boolean | undefined] => {
      const value = sighting[trait];
      return [trait, value === undefined ? undefined : person[trait]?.includes(value)];
    }),
    ['name', namesAgree(sighting.names, person.names)],
  ];
}

function differences(person: Person, sighting: Sighting): string[] {
  const differing = compare(person, sighting).filter(([, agrees]) => agrees === false);
  return [...new Set(differing.map(([trait]) => TRAIT_NAMES[trait]))];
}

/** Half of all people share a sex, so that is no evidence. */
function likeness(person: Person, sighting: Sighting): number {
  return compare(person, sighting).filter(([trait, agrees]) => agrees && trait !== 'sex').length;
}

function best(people: Person[], score: (person: Person) => number): Person[] {
  const top = Math.max(...people.map(score));
  return people.filter((person) => score(person) === top);
}
