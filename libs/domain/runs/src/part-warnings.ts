// The warnings of the imports that a pull or a batch is made of, so that its summary hides none.
import type { RunWarning } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { sql, type Expression } from 'kysely';

export const MOST_WARNINGS = 100;

const NO_PROFILE = 'The data was not de-identified: no profile is in force.';

/**
 * For each whole: those about a run, and then the commonest. `parts` has a row for each import of each whole.
 * `expectsProfile` is for data that comes straight from patients.
 */
export async function warningsOfParts<Id>(
  db: Queries,
  parts: Expression<{ wholeId: Id; runId: string }>,
  { expectsProfile }: { expectsProfile: boolean },
): Promise<Map<Id, RunWarning[]>> {
  const { rows } = await sql<RunWarning & { wholeId: Id }>`
    SELECT part."wholeId", warned.message, sum(warned.count) AS count
    FROM ${parts} AS part
    JOIN run ON run.id = part."runId"
    CROSS JOIN LATERAL (
      SELECT unnest(run.warnings) AS message, NULL::bigint AS count
      UNION ALL
      SELECT coalesce(warning, ${NO_PROFILE}), count FROM run_tally
      WHERE "runId" = run.id
        AND (warning IS NOT NULL OR (${expectsProfile} AND run."deidProfileId" IS NULL AND status = 'done'))
    ) AS warned
    GROUP BY 1, 2
    HAVING coalesce(sum(warned.count), 1) > 0
    ORDER BY 3 DESC NULLS FIRST, 2`.execute(db);

  const warnings = new Map<Id, RunWarning[]>();
  for (const { wholeId, ...warning } of rows) {
    const listed = warnings.get(wholeId) ?? [];
    if (listed.length < MOST_WARNINGS) listed.push(warning);
    warnings.set(wholeId, listed);
  }
  return warnings;
}
