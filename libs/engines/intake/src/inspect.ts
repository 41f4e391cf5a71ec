// The first look at a source file: is it left out, unpacked, or taken by a rule?
import {
  DicomError,
  looksLikeDicom,
  readDicom,
  readHead,
  SNIFF_BYTES,
  type ByteSource,
  type DataSet,
} from '@larmor/dicom';
import type { SourceFile } from './import-fields';
import type { ImportRules, Selection } from './import-rules';
import type { Refusal } from './placement';
import { ArchiveError, holdsDicom, looksLikeArchive, unpack, type Member } from './unpack';

export type Inspection = { matchedFilters: string[] } & (
  | { kind: 'refused'; refusal: Refusal }
  | { kind: 'archive'; members: AsyncGenerator<Member> }
  | ({ kind: 'taken'; isDicom: boolean; header?: DataSet } & Selection)
);

/** `source`: this file is the whole source. `no`: it came out of an archive, and was not opened then. */
export type Unpacking = 'source' | 'for-dicom' | 'no';

export const UNPACKED: Refusal = {
  status: 'skipped',
  code: 'unpacked',
  reason: 'It is an archive, and each of its members is reported by itself.',
};

export async function inspect(
  rules: ImportRules,
  file: SourceFile,
  source: ByteSource,
  unpacking: Unpacking,
): Promise<Inspection> {
  let header: DataSet | undefined;
  const refused = (refusal: Refusal): Inspection => ({
    kind: 'refused',
    refusal,
    matchedFilters: rules.matchedBy(file, header),
  });
  const byName = rules.refusalByName(file);
  if (byName && !mayBeUnpacked(rules, file, byName, unpacking)) return refused(byName);

  try {
    const head = await readHead(source, SNIFF_BYTES);
    const isDicom = looksLikeDicom(head);
    const opens = async (archive: SourceFile, content: ByteSource): Promise<boolean> =>
      rules.looksInside(archive) && holdsDicom(archive, content);
    const asRoot = unpacking === 'source' && /\.(zip|tar|tgz|tar\.gz)$/i.test(file.path);
    if (!isDicom && unpacking !== 'no' && looksLikeArchive(head) && (asRoot || (await opens(file, source)))) {
      return { kind: 'archive', members: unpack(file, source, { opens, asRoot }), matchedFilters: [] };
    }
    if (isDicom && rules.readsSourceHeader) header = (await readDicom(source)).dataSet;
    const selection = rules.select(file, isDicom, header);
    return 'status' in selection
      ? refused(selection)
      : { kind: 'taken', ...selection, isDicom, header, matchedFilters: rules.matchedBy(file, header) };
  } catch (error) {
    return refused(refusalFor(error));
  }
}

/** Whether a file that the filters leave out must still be read, in case it is an archive of files that they take. */
export function mayBeUnpacked(
  rules: ImportRules,
  file: SourceFile,
  refusal: Refusal,
  unpacking: Unpacking,
): boolean {
  return (
    refusal.code === 'filtered' &&
    (unpacking === 'source' || (unpacking === 'for-dicom' && rules.looksInside(file)))
  );
}

/** Throws on any error that is not about the file's content. */
export function refusalFor(error: unknown): Refusal {
  if (error instanceof ArchiveError) return { status: 'failed', code: 'bad-archive', reason: error.message };
  if (error instanceof DicomError)
    return { status: 'failed', code: 'unreadable-dicom', reason: error.message };
  throw error;
}
