import type { GearInfo } from '@larmor/contracts';
import type { Prisma } from '@larmor/db';
import { categoryOf, type Manifest } from '@larmor/gears';

export type GearRow = Prisma.GearModel;
export type JobRow = Prisma.JobModel;
export type JobInputRow = Prisma.JobInputModel;

export const JOB_PARTS = { gear: true, inputs: { orderBy: { input: 'asc' } } } as const;
export type WholeJob = JobRow & { gear: GearRow; inputs: JobInputRow[] };

export function manifestOf(gear: GearRow): Manifest {
  return JSON.parse(gear.manifest) as Manifest;
}

export function toGearInfo(gear: GearRow): GearInfo {
  return { id: gear.id, name: gear.name, version: gear.version, category: categoryOf(manifestOf(gear)) };
}
