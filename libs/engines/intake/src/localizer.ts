// Finds the scout images that some scanners put in the same series as the volume that was planned on them.
import type { Header } from './dicom-defaults';

export interface ImageShape {
  /** Orientation and size; equal for the slices of one volume. */
  geometry: string;
  saysLocalizer: boolean;
}

export function shapeOf(header: Header): ImageShape {
  const cosines = header.text('ImageOrientationPatient')?.split('\\') ?? [];
  return {
    geometry: [
      ...cosines.map((cosine) => Math.round(Number(cosine) * 10) || 0),
      header.text('Rows'),
      header.text('Columns'),
    ].join(),
    saysLocalizer: /\bLOCALIZER\b/i.test(header.text('ImageType') ?? ''),
  };
}

/** Those that say so, or else those unlike the majority. A series that is all localizer, or has no majority, has none embedded. */
export function embeddedLocalizers<T>(images: T[], shape: (image: T) => ImageShape | undefined): T[] {
  const declared = images.filter((image) => shape(image)?.saysLocalizer);
  if (declared.length > 0) return declared.length < images.length ? declared : [];
  const counts = new Map<string | undefined, number>();
  for (const image of images)
    counts.set(shape(image)?.geometry, (counts.get(shape(image)?.geometry) ?? 0) + 1);
  const majority = [...counts].find(([, count]) => count > images.length / 2);
  return majority ? images.filter((image) => shape(image)?.geometry !== majority[0]) : [];
}
