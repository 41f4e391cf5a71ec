import { setImmediate as turn } from 'node:timers/promises';
import { SharedSyncs } from './shared-syncs';

it('makes those who come during a sync share the next one, and its failure', async () => {
  const running = [];
  const syncs = new SharedSyncs(() => new Promise((resolve, reject) => running.push({ resolve, reject })));
  const first = syncs.sync('a');
  await turn();
  const later = Promise.allSettled([syncs.sync('a'), syncs.sync('a')]);
  running[0].resolve();
  await first;
  await turn();
  running[1].reject('EIO');
  expect((await later).map(({ reason }) => reason)).toEqual(['EIO', 'EIO']);
  expect(running).toHaveLength(2);
});
