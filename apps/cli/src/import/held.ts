import { POSSIBLY_ANOTHER_PERSON } from '@larmor/intake';
import { allOf } from '@larmor/sdk';
import { countOf } from '@larmor/text';
import { decisionOf, type PersonFlags } from '../deid/person-flags';
import { follow } from '../runs/follow';
import { runApi } from '../runs/run-api';
import { printSummary } from '../runs/summary';
import { connect } from '../site/connect';
import { EXIT_FAILED, UsageError } from '../terminal/errors';
import { note, printResult, table, warn } from '../terminal/output';
import { withSourcePaths } from './hidden-paths';

interface ResolveOptions extends PersonFlags {
  accept?: boolean;
  reject?: boolean;
  item?: string[];
  code?: string;
}

export async function listHeld(id: string): Promise<void> {
  const client = connect();
  const items = await allOf((page) => withSourcePaths(client, id, { ...page, status: 'held' }));
  const rows = items.map((item) => [String(item.id), item.code ?? '', item.path, item.reason ?? '']);
  printResult(items, () =>
    rows.length > 0 ? table([['item', 'code', 'path', 'reason'], ...rows]) : 'Nothing is held.',
  );
  if (items.some(({ code }) => code !== POSSIBLY_ANOTHER_PERSON))
    note(`Decide with: larmor import resolve ${id} (--accept | --reject) [--item ITEM]`);
  if (items.some(({ code }) => code === POSSIBLY_ANOTHER_PERSON)) note(howToSayWho(id));
}

export async function resolveHeld(id: string, options: ResolveOptions): Promise<void> {
  const { accept, reject, item, code, person } = options;
  const decision = decisionOf(options);
  if (!accept && !reject && !decision)
    throw new UsageError('Say either --accept or --reject, or else --same-person or --another-person.');
  if (item?.some((text) => !/^\d+$/.test(text)))
    throw new UsageError('--item takes a number from "larmor import held".');
  const client = connect();
  const body = {
    action: decision
      ? (`${decision.is}-person` as const)
      : accept
        ? ('accept' as const)
        : ('reject' as const),
    person,
    item_ids: item?.map(Number),
    code,
  };
  const before = await client.getImport({ params: { id } });
  const { resolved, undecided } = await client.resolveHeldItems({ params: { id }, body });
  const stillHeld = `${countOf(undecided, 'item')} may be of another person, which --accept does not decide. ${howToSayWho(id)}`;
  if (resolved === 0)
    throw new UsageError(
      undecided
        ? stillHeld
        : `No held item matches${decision ? ` that is held as ${POSSIBLY_ANOTHER_PERSON}` : ''}. See: larmor import held ${id}`,
    );
  note(`${decision ? 'Decided on' : accept ? 'Accepted' : 'Rejected'} ${countOf(resolved, 'item')}.`);
  if (undecided) warn(stillHeld);
  const api = runApi(client, 'import');
  const missed = item ? new Set(body.item_ids).size - resolved - undecided : 0;
  if (missed > 0) warn(`No held item matches ${missed} of the numbers given. See: larmor import held ${id}`);
  const run = await follow(api, id);
  await printSummary(api, run);
  // What had failed before is not this command's doing.
  if (missed > 0 || run.counts.failed > before.counts.failed) process.exitCode = EXIT_FAILED;
}

function howToSayWho(id: string): string {
  return `Say who it is with: larmor import resolve ${id} (--same-person | --another-person) [--item ITEM]`;
}
