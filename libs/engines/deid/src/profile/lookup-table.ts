// A table from original PatientID to study code, whose columns also fill a profile's placeholders.
import { didYouMean, formatCount, readTable, TableError, type Table, type TableRow } from '@larmor/text';
import { stringify } from 'csv-stringify/sync';
import { ProfileError, type ProfileProblem } from '../errors';
import { DEID_LIMITS } from '../limits';
import { tableExcess } from '../table-size';
import type { Profile } from './profile';

export interface LookupRow {
  line: number;
  patientId: string;
  /** Folded. Empty if the row gives none. */
  issuer: string;
  studyCode: string;
  /** What the person's date shift and other keyed draws follow from. */
  person: string;
  lookUp(this: void, placeholder: string): string;
}

/** What was read, with the columns named as the header has them. */
export interface LookupSummary {
  patients: number;
  columns: {
    patient_id: string;
    issuer: string | null;
    study_code: string;
    placeholders: string[];
    unused: string[];
  };
}

const ID_COLUMN = /^((original|source|old)(patient)?id|patientid|mrn)$/;
const ISSUER_COLUMN =
  /^((original|source|old)?((patient)?id|mrn)?issuer(of(patient)?id)?|assigningauthority)$/;
const CODE_COLUMN = /^((study|subject)?code|subject(id|label)?|studyid|new(patient)?id|pseudonym)$/;
const PERSONAL_COLUMN = /name|birth|dob|mrn|accession|address|phone|mail|date|note|comment/;
/** "yes" there makes a row's draws follow from its issuer too, whatever other rows the table has. */
const OWN_SHIFT = 'OwnShift';

/** Column names match whatever their letter case, spaces and punctuation. */
export function foldColumn(name: string): string {
  return name
    .normalize('NFC')
    .toLowerCase()
    .replace(/[\s_.-]/g, '');
}

export function isPatientIdColumn(name: string): boolean {
  return ID_COLUMN.test(foldColumn(name));
}

export function isIssuerColumn(name: string): boolean {
  return ISSUER_COLUMN.test(foldColumn(name));
}

export function isStudyCodeColumn(name: string): boolean {
  return CODE_COLUMN.test(foldColumn(name));
}

export function foldIssuer(issuer = ''): string {
  return issuer.normalize('NFC').trim().replace(/\s+/g, ' ').toLowerCase();
}

/** Throws ProfileError, whose messages name lines and columns but no cell's value. */
export function validateLookupTable(
  profile: Profile,
  csvText: string,
  fileName = 'lookup table',
): LookupSummary {
  const table = new LookupTable(profile, csvText, fileName);
  if (table.rows.length === 0)
    throw new ProfileError(fileName, [{ message: 'It lists no patient, so every file would be held.' }]);
  const problems: ProfileProblem[] = [];
  const checked = new Set<string>();
  const settings = [...profile.placeholders].filter(([, { textOnly }]) => !textOnly);
  for (const row of settings.length > 0 ? table.rows : []) {
    const key = settings.map(([name]) => row.lookUp(name)).join('\0');
    if (checked.has(key)) continue;
    checked.add(key);
    try {
      profile.fill(row.lookUp);
    } catch (error) {
      if (!(error instanceof ProfileError)) throw error;
      for (const { line, message } of error.problems)
        problems.push({
          line: row.line,
          message: `This row does not fit line ${line} of the profile. ${message}`,
        });
    }
  }
  if (problems.length > 0) throw new ProfileError(fileName, problems);
  return table.summary;
}

export class LookupTable {
  /** One for each patient. There may be none, once all have withdrawn. */
  readonly rows: LookupRow[] = [];
  private readonly byId = new Map<string, LookupRow[]>();
  private readonly source: Table;
  private readonly columns: string[];
  private readonly at: { id: number; issuer: number; code: number };

  /** Throws ProfileError. */
  constructor(
    private readonly profile: Profile,
    text: string,
    fileName = 'lookup table',
  ) {
    const refuse = (message: string, line?: number): ProfileError =>
      new ProfileError(fileName, [{ line, message }]);
    this.source = parse(text, refuse);
    const { header } = this.source;
    const columns = (this.columns = header.cells.map(foldColumn));
    const repeated = columns.findIndex((name, at) => name && columns.indexOf(name) < at);
    if (repeated >= 0)
      throw refuse(`Two columns are named "${header.cells[repeated]}". Rename one.`, header.line);
    for (const name of profile.placeholders.keys())
      if (!columns.includes(foldColumn(name)))
        throw refuse(
          `No column fills {{ ${name} }} of the profile.${didYouMean(name, header.cells)}`,
          header.line,
        );
    const id = columns.findIndex(isPatientIdColumn);
    this.at = { id, issuer: columns.findIndex(isIssuerColumn), code: findCodeColumn(profile, columns, id) };
    if (this.at.code < 0)
      throw refuse('No column holds the study code. Name that column StudyCode.', header.line);

    const problems = this.source.rows.flatMap((row) => {
      const message = this.add(row);
      return message ? { line: row.line, message } : [];
    });
    if (problems.length > 0) throw new ProfileError(fileName, problems);
    if (this.at.issuer >= 0) this.byId.forEach(tellApart);
  }

  get summary(): LookupSummary {
    const names = this.source.header.cells.map((name) => name.trim());
    const filling = [...this.profile.placeholders.keys()].map(foldColumn);
    const isUsed = (name: string, at: number): boolean =>
      Object.values(this.at).includes(at) || [...filling, foldColumn(OWN_SHIFT)].includes(foldColumn(name));
    return {
      patients: this.rows.length,
      columns: {
        patient_id: names[this.at.id]!,
        issuer: names[this.at.issuer] ?? null,
        study_code: names[this.at.code]!,
        placeholders: names.filter((name) => filling.includes(foldColumn(name))),
        unused: names.filter((name, at) => name && !isUsed(name, at)),
      },
    };
  }

  rowsWith(patientId: string): LookupRow[] {
    return this.byId.get(patientId) ?? [];
  }

  /** An issuer that the file or the row lacks does not count, unless that leaves a choice of rows. */
  find(patientId: string, issuer?: string): LookupRow | undefined {
    const rows = this.rowsWith(patientId);
    const wanted = this.at.issuer < 0 ? '' : foldIssuer(issuer);
    const only = rows.length === 1 && !(wanted && rows[0]!.issuer) ? rows[0] : undefined;
    return only ?? rows.find((row) => row.issuer === wanted);
  }

  /** The table's text without these patients, and without its title. Everyone else's draws stay as they are. */
  without(leaving: LookupRow[]): string {
    const { header, rows, delimiter } = this.source;
    const gone = new Set(leaving);
    const hasOwnShift = ({ person, patientId }: LookupRow): boolean => person !== patientId;
    const pinsShifts = this.rows.some((row) => !gone.has(row) && hasOwnShift(row));
    const ownShiftAt = [...this.columns, foldColumn(OWN_SHIFT)].indexOf(foldColumn(OWN_SHIFT));
    const pinned = (cells: string[], value: string): string[] =>
      pinsShifts
        ? Object.assign(
            this.columns.map((_, at) => cells[at] ?? ''),
            { [ownShiftAt]: value },
          )
        : cells;
    const kept = rows.flatMap(({ cells }) => {
      const row = this.find(cells[this.at.id]!.trim(), cells[this.at.issuer])!;
      return gone.has(row) ? [] : [pinned(cells, hasOwnShift(row) ? 'yes' : '')];
    });
    return stringify([pinned(header.cells, OWN_SHIFT), ...kept], { delimiter });
  }

  /** Gives what is wrong with the row, if anything. */
  private add(row: TableRow): string | undefined {
    const { columns, at } = this;
    const cell = (index: number): string => row.cells[index]?.trim() ?? '';
    const lookUp = (name: string): string => cell(columns.indexOf(foldColumn(name)));
    const [patientId, issuer, studyCode] = [cell(at.id), foldIssuer(cell(at.issuer)), cell(at.code)];
    const problem = problemWith(row, columns.length, patientId, studyCode);
    if (problem) return problem;

    const namesakes = this.rowsWith(patientId);
    if (namesakes.length >= DEID_LIMITS.issuersOfOneId)
      return `More than ${formatCount(DEID_LIMITS.issuersOfOneId)} rows have this PatientID.`;
    const earlier = namesakes.find((each) => each.issuer === issuer);
    if (earlier) {
      if (columns.every((name, index) => index === at.issuer || earlier.lookUp(name) === lookUp(name)))
        return;
      return at.issuer < 0
        ? `Line ${earlier.line} has the same PatientID with other values. If they are two people, add a column IssuerOfPatientID.`
        : `Line ${earlier.line} has the same PatientID and issuer with other values.`;
    }
    const entry = { line: row.line, patientId, issuer, studyCode, person: patientId, lookUp };
    this.byId.set(patientId, [...namesakes, entry]);
    this.rows.push(entry);
    return undefined;
  }
}

/**
 * Of the people who share an ID, the one whose code comes first keeps the draws that the ID has alone. So neither
 * enrolling a namesake nor sorting the table moves anyone's dates. Rows with one code are one person.
 */
function tellApart(namesakes: LookupRow[]): void {
  const inOrder = namesakes.toSorted(
    (a, b) =>
      a.studyCode.localeCompare(b.studyCode, 'en', { numeric: true }) || (a.issuer < b.issuer ? -1 : 1),
  );
  const isPinned = (row: LookupRow): boolean => /^(yes|y|true|1)$/i.test(row.lookUp(OWN_SHIFT));
  const first = inOrder.find((row) => !isPinned(row));
  for (const row of inOrder) {
    if (row.studyCode === first?.studyCode) continue;
    row.person = `${row.patientId}\0issuer\0${inOrder.find(({ studyCode }) => studyCode === row.studyCode)!.issuer}`;
  }
}

function parse(text: string, refuse: (message: string, line?: number) => ProfileError): Table {
  if (text.length > DEID_LIMITS.lookupTableBytes)
    throw refuse(`A lookup table may be at most ${DEID_LIMITS.lookupTableBytes / 2 ** 20} MB.`);
  const excess = tableExcess(text);
  if (excess) throw refuse(excess);
  let table;
  try {
    table = readTable(text, { isColumn: isPatientIdColumn });
  } catch (error) {
    throw error instanceof TableError ? refuse(error.message, error.line) : error;
  }
  if (!table) throw refuse('No column is named PatientID. The header should start like: PatientID,StudyCode');
  return table;
}

/** By name, or else the first column that neither sounds personal nor gives a setting. */
function findCodeColumn({ placeholders }: Profile, columns: string[], idAt: number): number {
  const named = columns.findIndex((name) => CODE_COLUMN.test(name));
  const settings = [...placeholders]
    .filter(([, { textOnly }]) => !textOnly)
    .map(([name]) => foldColumn(name));
  const couldBe = (name: string, at: number): boolean =>
    at > idAt &&
    name !== '' &&
    !ID_COLUMN.test(name) &&
    !ISSUER_COLUMN.test(name) &&
    name !== foldColumn(OWN_SHIFT) &&
    !PERSONAL_COLUMN.test(name) &&
    !settings.includes(name);
  return named >= 0 ? named : columns.findIndex(couldBe);
}

function problemWith({ cells }: TableRow, width: number, id: string, code: string): string | undefined {
  if (cells.slice(width).some((cell) => cell.trim()))
    return 'This row has more cells than the header. Put quotes around a value that holds the separator.';
  if (!id || !code) return `This row has no ${id ? 'study code' : 'PatientID'}.`;
  if (/^\d[.,]\d+E\+\d+$/.test(id))
    return 'A spreadsheet has rounded this PatientID. Format the column as text.';
  if (code.length > 64 || /[\\\p{Cc}]/u.test(code))
    return 'A study code may have at most 64 characters, and no backslash or line break.';
  return undefined;
}
