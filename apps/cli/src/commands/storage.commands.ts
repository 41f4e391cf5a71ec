import type { Command } from 'commander';
import { examples, lazyActions } from './declare';
import { removalCommand } from './options';
import { collect } from './parsers';

const storages = lazyActions(() => import('../site/storages'));

export function registerStorageCommands(program: Command): void {
  const storage = program
    .command('storage')
    .description('folders and buckets that the site imports from and exports to');
  storage
    .command('add <label> <url>')
    .description('register an fs://, s3://, gs:// or az:// URL; with - it is read from standard input')
    .option('--read <path>', 'a group or project that may import from it', collect)
    .option('--write <path>', 'a group or project that may also export to it', collect)
    .option('--replace', 'give the storage with this label a new URL and new grants')
    .addHelpText(
      'after',
      examples(
        'larmor storage add scans fs:///srv/scans --read fw://lab',
        'larmor storage add shared - --write fw://lab/brain < url.txt',
      ),
    )
    .action(storages('addStorage'));
  storage.command('list').description('list storages').action(storages('listStorages'));
  removalCommand(storage, '<label|id>')
    .description('forget a storage and its credentials; its files stay')
    .action(storages('removeStorage'));
}
