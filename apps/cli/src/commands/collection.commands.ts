import type { Command } from 'commander';
import { examples, lazyActions } from './declare';
import { removalCommand } from './options';

const collections = lazyActions(() => import('../gears/collections'));

export function registerCollectionCommands(program: Command): void {
  const collection = program
    .command('collection')
    .description('named sets of sessions and acquisitions, from any projects');
  collection
    .command('create <label> [paths...]')
    .description('create a collection')
    .option('--description <text>', 'what it is for')
    .addHelpText('after', examples('larmor collection create controls fw://lab/brain/sub-01/baseline'))
    .action(collections('createCollection'));
  collection
    .command('list [collection]')
    .description('list collections, or the members of one')
    .action(collections('listCollections'));
  collection
    .command('add <collection> <paths...>')
    .description('add sessions or acquisitions')
    .action(collections('addMembers'));
  collection
    .command('remove <collection> <paths...>')
    .description('take some out; they stay in their projects')
    .action(collections('removeMembers'));
  removalCommand(collection, '<collection>')
    .description('delete a collection, but not its members')
    .action(collections('deleteCollection'));
}
