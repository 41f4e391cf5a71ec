// The Store Instances Response Module (PS3.18 annex I), from an import's report.
import type { ItemStatus } from '@larmor/contracts';
import { dicomJsonOf, type DicomJson } from '@larmor/dicom-net';
import type { DicomScope } from '@larmor/hierarchy';

/** As the client sent it, since that is what it knows its instances by. */
export interface SentInstance {
  sopClass?: string;
  uid?: string;
}

export interface StoredItem extends Omit<DicomScope, 'id'> {
  path: string;
  status: ItemStatus;
  code: string | null;
}

const FAILURE = { processing: 0x0110, cannotUnderstand: 0xc000, otherStudy: 0xc409 };
/** Kept, and not yet in the project. No standard warning says that. */
const HELD_FOR_REVIEW = 0xb100;

export function storeOutcome(
  items: StoredItem[],
  sent: Map<string, SentInstance>,
  urlOf: (scope: Omit<DicomScope, 'id'>) => string,
): { status: number; body: DicomJson } {
  const isKept = ({ status, code }: StoredItem): boolean =>
    status === 'done' || status === 'held' || code === 'duplicate';
  const reference = ({ path }: StoredItem, more: Parameters<typeof dicomJsonOf>[0]): DicomJson =>
    dicomJsonOf({
      ReferencedSOPClassUID: sent.get(path)?.sopClass ?? null,
      ReferencedSOPInstanceUID: sent.get(path)?.uid ?? null,
      ...more,
    });
  const [kept, failed] = [items.filter(isKept), items.filter((item) => !isKept(item))];
  const isThere = ({ status, study }: StoredItem): boolean => status !== 'held' && Boolean(study);
  const [study, ...others] = new Set(kept.filter(isThere).map((item) => item.study));
  const stored = kept.map((item) =>
    reference(item, {
      RetrieveURL: isThere(item) ? urlOf(item) : null,
      WarningReason: item.status === 'held' ? HELD_FOR_REVIEW : undefined,
    }),
  );
  const refused = failed.map((item) => reference(item, { FailureReason: failureOf(item) }));
  return {
    status:
      kept.length === 0 ? 409 : failed.length > 0 || kept.some(({ status }) => status === 'held') ? 202 : 200,
    body: dicomJsonOf({
      RetrieveURL: study && others.length === 0 ? urlOf({ study }) : null,
      FailedSOPSequence: refused.length > 0 ? refused : undefined,
      ReferencedSOPSequence: stored.length > 0 ? stored : undefined,
    }),
  };
}

function failureOf({ code }: StoredItem): number {
  if (code === 'other-study') return FAILURE.otherStudy;
  return ['not-dicom', 'unreadable-dicom', 'missing-uid', 'empty'].includes(code ?? '')
    ? FAILURE.cannotUnderstand
    : FAILURE.processing;
}
