import type { GearInfo } from '@larmor/contracts';
import { categoryOf, type Manifest } from '@larmor/gears';
import type { GearRow, JobInputRow, JobRow } from './tables';

export const JOB_PARTS = { gear: true, inputs: { orderBy: { input: 'asc' } } } as const;
export type WholeJob = JobRow & { gear: GearRow; inputs: JobInputRow[] };

export function manifestOf(gear: GearRow): Manifest {
  return JSON.parse(gear.manifest) as Manifest;
}

export function toGearInfo(gear: GearRow): GearInfo {
  return { id: gear.id, name: gear.name, version: gear.version, category: categoryOf(manifestOf(gear)) };
}
