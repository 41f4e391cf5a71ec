// The gears that every site has. Each is a NAME.worker.ts of the batch service, and a change to one is a new version.
import type { Manifest } from './manifest';

export const BUILT_IN_GEARS: Manifest[] = [
  {
    name: 'dicom-qc',
    version: '1.0.0',
    label: 'DICOM quality check',
    description: 'Checks a series for missing or duplicate slices and for inconsistent geometry.',
    author: 'Larmor',
    license: 'Apache-2.0',
    config: {
      spacing_tolerance: {
        type: 'number',
        exclusiveMinimum: 0,
        maximum: 0.5,
        default: 0.05,
        description: 'How far a gap between slices may be from the usual one, as a fraction of it',
      },
    },
    inputs: {
      dicom: { base: 'file', type: { enum: ['dicom'] }, description: 'A series zip, or one DICOM file' },
    },
    custom: { 'gear-builder': { category: 'qa' } },
  },
];
