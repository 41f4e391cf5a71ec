// Containers and files as they stood at a tick of their project's clock.
import type { Queries, Tables } from '@larmor/db';
import { sql, type Expression, type SelectQueryBuilder, type SqlBool } from 'kysely';
import { wholeData } from '../headers';
import type { RevisionRow } from '../tables';

export type NodeAtTick = Pick<RevisionRow, 'nodeId' | 'kind' | 'name' | 'data'>;

/** Every read of what a revision says starts here. `data` is as the API gave it. */
export function selectRevisions(
  db: Queries,
  tick: number,
): SelectQueryBuilder<Tables, 'revision', NodeAtTick> {
  return db
    .selectFrom('revision')
    .select(['nodeId', 'kind', 'name', wholeData<NodeAtTick['data']>().as('data')])
    .where(isValidAt(tick));
}

/** A condition on the `revision` of a query. */
export function isValidAt(tick: number): Expression<SqlBool> {
  return sql`(revision."validFrom" <= ${tick} AND (revision."validTo" IS NULL OR revision."validTo" > ${tick}))`;
}
