import type { ProjectOverview } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import type { NodeKind, SearchTallyRow } from '../tables';

/** From the tallies that triggers keep, so it costs the same for any size of project. */
export async function projectOverview(db: Queries, projectId: string): Promise<ProjectOverview> {
  const tallies = await db
    .selectFrom('search_tally')
    .selectAll()
    .where('scopeId', '=', projectId)
    .orderBy('facet')
    .execute();
  const sum = (kind: NodeKind, measure: 'count' | 'bytes' = 'count'): number =>
    tallies.reduce((total, tally) => total + (tally.kind === kind ? tally[measure] : 0), 0);
  const facetsOf = (kind: NodeKind): SearchTallyRow[] =>
    tallies.filter((tally) => tally.kind === kind && tally.facet);
  return {
    subjects: sum('subject'),
    sessions: sum('session'),
    acquisitions: sum('acquisition'),
    files: sum('file'),
    bytes: sum('file', 'bytes'),
    sessions_by_month: facetsOf('session').map(({ facet, count }) => ({ month: facet, count })),
    series_by_modality: facetsOf('file')
      .map(({ facet, count }) => ({ modality: facet.replace('dicom:', '') || null, count }))
      .sort((a, b) => b.count - a.count),
  };
}
