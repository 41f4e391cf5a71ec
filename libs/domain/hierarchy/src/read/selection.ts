// The containers that a choice of containers stands for.
import { anyOf, type Queries, type Tables } from '@larmor/db';
import type { SelectQueryBuilder } from 'kysely';
import type { ContainerRow } from '../tables';
import { isInSubtree } from './container-lookups';

/** A subquery: the container and all below it, deleted or not. */
export function subtreeIds(
  db: Queries,
  container: Pick<ContainerRow, 'id' | 'level'>,
): SelectQueryBuilder<Tables, 'container', { id: string }> {
  return db.selectFrom('container').select('container.id').where(isInSubtree(container));
}

/**
 * The ids of the sessions or acquisitions in these projects, subjects, sessions and acquisitions, in the order of their
 * paths. An acquisition stands for its session where sessions are asked for. An empty subject or session stands for itself.
 */
export async function expandSelection(
  db: Queries,
  selected: ContainerRow[],
  level: 'session' | 'acquisition',
  limit: number,
): Promise<string[]> {
  const idsAt = (at: string): string[] => selected.flatMap((each) => (each.level === at ? each.id : []));
  const picked = selected.flatMap(
    (each) => (each.level === 'acquisition' && each[level === 'session' ? 'parentId' : 'id']) || [],
  );
  const rows = await db
    .selectFrom('container as chosen')
    .leftJoin('container as subject', 'subject.id', 'chosen.subjectId')
    .leftJoin('container as session', 'session.id', 'chosen.sessionId')
    .select('chosen.id')
    .where('chosen.deletedAt', 'is', null)
    .where('chosen.level', '>', 'project')
    .where('chosen.level', '<=', level)
    .where((eb) =>
      eb('chosen.id', '=', anyOf(picked))
        .or('chosen.sessionId', '=', anyOf(idsAt('session')))
        .or('chosen.subjectId', '=', anyOf(idsAt('subject')))
        .or('chosen.projectId', '=', anyOf(idsAt('project'))),
    )
    .where(({ eb, not, exists, selectFrom }) => {
      const children = selectFrom('container as child')
        .select('child.id')
        .whereRef('child.parentId', '=', 'chosen.id')
        .where('child.level', '<>', 'analysis')
        .where('child.deletedAt', 'is', null);
      return eb('chosen.level', '=', level).or(not(exists(children)));
    })
    .orderBy('chosen.projectId')
    .orderBy('subject.label')
    .orderBy('session.label')
    .orderBy('session.id')
    .orderBy('chosen.label')
    .orderBy('chosen.id')
    .limit(limit)
    .execute();
  return rows.map(({ id }) => id);
}
