import { DicomError, readDicom, sliceSource, transferSyntaxOf, type ByteSource } from '@larmor/dicom';

export interface OutgoingInstance {
  /** The whole file, but for any extra bytes after its last element, which a PACS would take for damage. */
  source: ByteSource;
  dataSetOffset: number;
  sopClass: string;
  sopInstance: string;
  transferSyntax: string;
}

/** Why the other side did not take one instance. */
export interface Declined {
  code: 'not-accepted' | 'refused';
  reason: string;
}

/** Throws DicomError for a file that cannot be sent. */
export async function describeOutgoing(source: ByteSource): Promise<OutgoingInstance> {
  const { meta, dataSet, dataSetOffset, deflated, extraBytes } = await readDicom(source);
  const uid = (keyword: string): string => {
    const text = dataSet.text(keyword) ?? meta.text(`MediaStorage${keyword}`) ?? '';
    if (!/^[!-~]{1,64}$/.test(text)) throw new DicomError(`It has no usable ${keyword}, which a PACS needs.`);
    return text;
  };
  const declared = meta.text('TransferSyntaxUID') ?? '';
  return {
    source: deflated ? source : sliceSource(source, 0, source.size - extraBytes),
    dataSetOffset,
    sopClass: uid('SOPClassUID'),
    sopInstance: uid('SOPInstanceUID'),
    transferSyntax: /^[\d.]{1,64}$/.test(declared) ? declared : transferSyntaxOf(dataSet.encoding),
  };
}
