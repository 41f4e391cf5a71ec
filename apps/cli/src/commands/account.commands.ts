import { Argument, type Command } from 'commander';
import { examples, lazyActions } from './declare';

const users = lazyActions(() => import('../accounts/users'));
const keys = lazyActions(() => import('../accounts/keys'));

export function registerAccountCommands(program: Command): void {
  const user = program.command('user').description('users and their roles');
  user
    .command('add <name>')
    .description('add a user')
    .option('--site-admin', 'with every right on the whole site')
    .addHelpText('after', examples('larmor user add analyst@example.org'))
    .action(users('addUser'));
  user
    .command('list [path]')
    .description('list all users, or who has a role on a group or project')
    .action(users('listUsers'));
  user
    .command('grant <name> <path>')
    .addArgument(new Argument('<role>').choices(['read-only', 'read-write', 'admin']))
    .description('give a user a role on a group or project')
    .addHelpText('after', examples('larmor user grant analyst@example.org fw://lab/brain read-only'))
    .action(users('grantRole'));
  user.command('revoke <name> <path>').description("take a user's role away").action(users('revokeRole'));
  user
    .command('set <name>')
    .description("change a user's standing")
    .option('--site-admin', 'with every right on the whole site')
    .option('--no-site-admin', 'with only their roles')
    .option('--disable', 'stop their keys, sessions and jobs from working')
    .option('--enable', 'undo that')
    .option('--unlink-oidc', 'let another identity with this name sign in as them')
    .addHelpText('after', examples('larmor user set analyst@example.org --disable'))
    .action(users('setUser'));
  user
    .command('password [name]')
    .description(
      "set your password for the console, or as a site admin anyone's; it is asked for, or piped in",
    )
    .option('--remove', 'have none')
    .action(users('setPassword'));
  user
    .command('link [name]')
    .description('print a link that signs a browser in once, within an hour; as a site admin, for anyone')
    .action(users('printLink'));

  const key = program.command('key').description('API keys');
  key
    .command('create')
    .description('issue a key, which is shown this once')
    .option('--user <name>', 'for another user; site admins only')
    .option('--label <label>', 'what it is for')
    .option('--read-only', 'it can read and download, and nothing else')
    .option('--expires <when>', 'after a number of days or hours, as 90d or 12h, or at the end of a date')
    .addHelpText(
      'after',
      examples(
        'larmor key create --user analyst@example.org --label laptop',
        'larmor key create --read-only --expires 90d',
      ),
    )
    .action(keys('createKey'));
  key.command('list').description('list keys').action(keys('listKeys'));
  key.command('revoke <id>').description('revoke a key').action(keys('revokeKey'));
}
