// The step between the header and the check, for work on pixels. It is slow, so its caller says where it runs.
import type { BatchLimits } from '@larmor/concurrency';
import { DeidHold, type DeidentifiedDicom } from '@larmor/deid';
import { readChunks, readDicom, type ByteSource, type DataSet } from '@larmor/dicom';

export interface PixelStep {
  /** How much of one unit may be with the step, or waiting behind a slower instance, counted by the sources' sizes. */
  atOnce: BatchLimits;
  /**
   * Throws DeidError to fail the instance; any other error ends the unit. A source zip is read twice, so an instance in
   * one that is replaced is examined again, and must come out the same.
   */
  examine(instance: PixelInstance): Promise<PixelFinding>;
}

/** An instance as the profile left it. */
export interface PixelInstance {
  /** Enough to pass most instances without reading their pixels. */
  header: DataSet;
  size: number;
  /** The whole Part 10 file. */
  chunks(): AsyncIterable<Buffer>;
  /** The patient's original names, IDs and birth date, to look for. Never store or log them. */
  identifiers: string[];
  /** A person has looked at it and lifted its hold. */
  isReleased: boolean;
}

/** Neither a warning nor a reason may hold text that was read from the pixels. */
export type PixelFinding =
  | { action: 'pass' }
  | { action: 'replace'; /** A whole Part 10 file. */ content: ByteSource; warnings?: string[] }
  | { action: 'hold'; reason: string };

/** The instance as it is to be stored. Throws DeidHold. */
export async function examinePixels(
  step: PixelStep,
  instance: DeidentifiedDicom,
  isReleased: boolean,
): Promise<DeidentifiedDicom> {
  const { dataSet: header, size, chunks, changedIdentifiers: identifiers } = instance;
  const finding = await step.examine({ header, size, chunks, identifiers, isReleased });
  if (finding.action === 'pass') return instance;
  if (finding.action === 'hold') throw new DeidHold('burned-in', finding.reason);
  const { content, warnings = [] } = finding;
  const { dataSet, dataSetOffset } = await readDicom(content);
  return {
    ...instance,
    dataSet,
    dataSetOffset,
    size: content.size,
    chunks: () => readChunks(content),
    warnings: [...instance.warnings, ...warnings],
  };
}
