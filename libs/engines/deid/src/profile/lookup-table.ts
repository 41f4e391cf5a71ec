// A CSV file from original PatientID to study code, whose columns also fill a profile's placeholders.
import { didYouMean, readTable, TableError, type TableRow } from '@larmor/text';
import { ProfileError, type ProfileProblem } from '../errors';
import { DEID_LIMITS } from '../limits';
import { tableExcess } from '../table-size';
import type { Profile } from './profile';

export interface LookupRow {
  line: number;
  studyCode: string;
  lookUp(placeholder: string): string;
}

const ID_COLUMN = /^((original|source|old)(patient)?id|patientid|mrn)$/;
const CODE_COLUMN = /^((study|subject)?code|subject(id|label)?|studyid|new(patient)?id|pseudonym)$/;
const PERSONAL_COLUMN = /name|birth|dob|mrn|accession|address|phone|mail|date|note|comment/;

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

/** Throws ProfileError, whose messages name lines and columns but no cell's value. */
export function validateLookupTable(profile: Profile, csvText: string, fileName = 'lookup table'): void {
  const problems: ProfileProblem[] = [];
  const checked = new Set<string>();
  for (const row of readLookupTable(profile, csvText, fileName).values()) {
    const settings = [...profile.placeholders].filter(([, { textOnly }]) => !textOnly);
    const key = settings.map(([name]) => row.lookUp(name)).join('\0');
    if (settings.length === 0 || checked.has(key)) continue;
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
}

export function readLookupTable(
  profile: Profile,
  text: string,
  fileName = 'lookup table',
): Map<string, LookupRow> {
  const refuse = (message: string, line?: number): ProfileError =>
    new ProfileError(fileName, [{ line, message }]);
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

  const { header } = table;
  const columns = header.cells.map(foldColumn);
  const repeated = columns.findIndex((name, at) => name && columns.indexOf(name) < at);
  if (repeated >= 0)
    throw refuse(`Two columns are named "${header.cells[repeated]}". Rename one.`, header.line);
  for (const name of profile.placeholders.keys())
    if (!columns.includes(foldColumn(name)))
      throw refuse(
        `No column fills {{ ${name} }} of the profile.${didYouMean(name, header.cells)}`,
        header.line,
      );
  const idAt = columns.findIndex((name) => ID_COLUMN.test(name));
  const codeAt = findCodeColumn(profile, columns, idAt);
  if (codeAt < 0) throw refuse('No column holds the study code. Name that column StudyCode.', header.line);

  const rows = new Map<string, LookupRow>();
  const problems: ProfileProblem[] = [];
  for (const row of table.rows) {
    const cell = (at: number): string => row.cells[at]?.trim() ?? '';
    const lookUp = (name: string): string => cell(columns.indexOf(foldColumn(name)));
    const entry = { line: row.line, studyCode: cell(codeAt), lookUp };
    const earlier = rows.get(cell(idAt));
    const message = problemWith(row, columns.length, cell(idAt), entry.studyCode);
    if (message) problems.push({ line: row.line, message });
    else if (!earlier) rows.set(cell(idAt), entry);
    else if (columns.some((name) => earlier.lookUp(name) !== lookUp(name)))
      problems.push({
        line: row.line,
        message: `Line ${earlier.line} has the same PatientID with other values.`,
      });
  }
  if (problems.length > 0) throw new ProfileError(fileName, problems);
  if (rows.size === 0) throw refuse('It lists no patient, so every file would be held.');
  return rows;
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
