// Whose data a source file is, wherever in it that is said.
import { looksLikeZip } from '@larmor/archive';
import { DEID_LIMITS, isIssuerColumn, isPatientIdColumn, looksLikeArchive } from '@larmor/deid';
import {
  DicomError,
  looksLikeDicom,
  readExactly,
  readHead,
  readPatient,
  SNIFF_BYTES,
  type ByteSource,
  type DicomPatient,
} from '@larmor/dicom';
import { decodeText, readTable, TableError } from '@larmor/text';
import type { SourceFile } from './import-fields';
import { ArchiveError, unpack } from './unpack';

/** Keyed hashes of a PatientID and of what came with it. A trait that was empty is ''. */
export interface PatientMark {
  /** Of the ID, as in `SourceKeys`. It is another in each project. */
  key: string;
  /** Of the ID, alike in every project. */
  siteKey: string;
  issuer: string;
  birth: string;
  sex: string;
  name: string;
}

/** `line` is set for a row of a table or a record in JSON. */
export type NamedPatient = DicomPatient & { line?: number };

const MEMBERS_AT_A_GLANCE = 20;
const JSON_PATIENT_ID = /"patient[ _]?id"\s*:\s*(?:"([^"]{1,64})"|(\d{1,64}))/gi;

/** The patient of a DICOM file, or of the first one near the start of a zip. It costs little. */
export async function firstPatientIn(
  file: SourceFile,
  content: ByteSource,
): Promise<DicomPatient | undefined> {
  const head = await readHead(content, SNIFF_BYTES);
  if (looksLikeDicom(head)) return patientOfInstance(content);
  let seen = 0;
  for await (const { source } of looksLikeZip(head) ? membersOf(file, content, false) : []) {
    if (looksLikeDicom(await readHead(source, SNIFF_BYTES))) return patientOfInstance(source);
    if (++seen === MEMBERS_AT_A_GLANCE) break;
  }
  return undefined;
}

/** Those of DICOM, of tables and of JSON, in archives at any depth too. What cannot be read names nobody. */
export async function* everyPatientIn(file: SourceFile, content: ByteSource): AsyncGenerator<NamedPatient> {
  const head = await readHead(content, SNIFF_BYTES);
  const isArchive = !looksLikeDicom(head) && looksLikeArchive(head);
  const parts = isArchive ? membersOf(file, content, true) : [{ path: file.path, source: content }];
  for await (const { path, source } of parts) {
    if (looksLikeDicom(await readHead(source, SNIFF_BYTES))) {
      const patient = await patientOfInstance(source);
      if (patient) yield patient;
    } else if (/\.(csv|tsv|json)$/i.test(path) && source.size <= DEID_LIMITS.textFileBytes) {
      const text = decodeText(await readExactly(source, 0, source.size));
      yield* /json$/i.test(path) ? patientsInJson(text) : patientsInTable(text);
    }
  }
}

async function patientOfInstance(source: ByteSource): Promise<DicomPatient | undefined> {
  try {
    return await readPatient(source);
  } catch (error) {
    if (error instanceof DicomError) return undefined;
    throw error;
  }
}

async function* membersOf(
  archive: SourceFile,
  content: ByteSource,
  opensNested: boolean,
): AsyncGenerator<{ path: string; source: ByteSource }> {
  try {
    for await (const { file, source } of unpack(archive, content, { opens: async () => opensNested }))
      if (source) yield { path: file.path, source };
  } catch (error) {
    if (!(error instanceof ArchiveError)) throw error;
  }
}

function patientsInJson(text: string): NamedPatient[] {
  let [line, counted] = [1, 0];
  return [...text.matchAll(JSON_PATIENT_ID)].map(({ 1: quoted, 2: number, index }) => {
    for (; counted < index; counted++) if (text[counted] === '\n') line++;
    return { id: (quoted ?? number!).trim(), line };
  });
}

function patientsInTable(text: string): NamedPatient[] {
  try {
    const { header, rows = [] } = readTable(text, { isColumn: isPatientIdColumn }) ?? {};
    const [idAt = -1, issuerAt = -1] = [isPatientIdColumn, isIssuerColumn].map((is) =>
      header?.cells.findIndex(is),
    );
    return rows.flatMap(({ cells, line }) => {
      const id = cells[idAt]?.trim();
      return id ? { id, issuer: cells[issuerAt], line } : [];
    });
  } catch (error) {
    if (error instanceof TableError) return [];
    throw error;
  }
}
