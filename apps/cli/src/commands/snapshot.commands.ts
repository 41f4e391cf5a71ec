import type { Command } from 'commander';
import { examples, lazyActions } from './declare';
import { listCommand, removalCommand } from './options';

const snapshots = lazyActions(() => import('../site/snapshots'));

export function registerSnapshotCommands(program: Command): void {
  const snapshot = program
    .command('snapshot')
    .description('record a project as it is, to export it the same way later');
  snapshot
    .command('create <project>')
    .description('take a snapshot')
    .option('--label <label>', 'a name for it')
    .addHelpText('after', examples('larmor snapshot create fw://lab/brain --label "First paper"'))
    .action(snapshots('createSnapshot'));
  listCommand(snapshot).description('list snapshots, newest first').action(snapshots('listSnapshots'));
  snapshot
    .command('download <id> [file]')
    .description("save a snapshot's metadata as a gzipped SQLite file")
    .option('-o, --output <file>', 'the same as the second argument')
    .addHelpText('after', examples('larmor snapshot download ID snapshot.db.gz'))
    .action(snapshots('downloadSnapshot'));
  snapshot
    .command('diff <from-id> <to-id>')
    .description('list what was added, changed and removed')
    .action(snapshots('diffSnapshots'));
  removalCommand(snapshot, '<id>')
    .description('delete a snapshot; the project is unchanged')
    .action(snapshots('deleteSnapshot'));
}
