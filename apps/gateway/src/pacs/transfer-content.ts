import type { HeldTransfer } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { DicomError, readDicomUpTo } from '@larmor/dicom';
import { packedSource } from '@larmor/imports';
import type { PackedFile } from '@larmor/intake';
import type { TransferBatchRow } from '@larmor/pacs';
import type { BlobStore } from '@larmor/storage';

export function filesOf({ listing }: TransferBatchRow): PackedFile[] {
  return listing as unknown as PackedFile[];
}

/** Read each time, so that these values are nowhere but under incoming/. */
export async function studyOf(
  db: Queries,
  blobs: BlobStore,
  transferId: string,
): Promise<HeldTransfer['study']> {
  const batch = await db.transferBatch.findFirst({ where: { transferId }, orderBy: { id: 'asc' } });
  const file = batch && filesOf(batch)[0];
  if (!file) return null;
  try {
    const { dataSet } = await readDicomUpTo(packedSource(blobs, batch.blobKey, file), 0x0010);
    const text = (keyword: string): string => dataSet.text(keyword) ?? '';
    return {
      patient_id: text('PatientID'),
      accession: text('AccessionNumber'),
      date: text('StudyDate'),
      description: text('StudyDescription'),
    };
  } catch (error) {
    // Its blob is gone if it was assigned or rejected a moment ago.
    if (error instanceof DicomError || (await db.transferBatch.count({ where: { id: batch.id } })) === 0)
      return null;
    throw error;
  }
}
