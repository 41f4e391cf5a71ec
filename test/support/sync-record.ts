import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileOf } from './files';

/** What processes started with `env` sync, rename and send, from which to tell what a power cut would have left. */
export class SyncRecord {
  file = fileOf('syncs.jsonl', '');
  env = {
    NODE_OPTIONS: `--require=${JSON.stringify(join(__dirname, 'record-syncs.cjs'))}`,
    LARMOR_TEST_SYNC_RECORD: this.file,
  };

  /** In order, each with its `moment`. */
  events() {
    const lines = readFileSync(this.file, 'utf8').split('\n').slice(0, -1);
    return lines.map((line, moment) => ({ ...JSON.parse(line), moment }));
  }

  /** The files below `root`, by path, of a disk that kept nothing but what had been synced before that moment. */
  survivors(root, moment = Infinity) {
    const syncs = this.events().filter((event) => event.synced && event.moment < moment);
    const disk = new Map(syncs.sort((a, b) => a.began - b.began).map((sync) => [sync.synced, sync]));
    function below(inode, path) {
      const { names = {}, content } = disk.get(inode) ?? {};
      if (content !== undefined) return [[path, Buffer.from(content, 'latin1')]];
      return Object.entries(names).flatMap(([name, child]) => below(child, join(path, name)));
    }
    return Object.fromEntries(below(statSync(root).ino, ''));
  }

  /** The files that took their names before all their bytes were on disk. */
  renamedTooSoon() {
    const events = this.events();
    const isOnDisk = ({ renaming, content, moment }) =>
      events.findLast((event) => event.synced === renaming && event.moment < moment)?.content === content;
    return events.filter((event) => event.renaming && !isOnDisk(event)).map(({ to }) => to);
  }
}
