import type { Command } from 'commander';
import { examples, lazyActions } from './declare';
import { YES_OPTION } from './options';

const migration = lazyActions(() => import('../server/migrate-site'));
const admin = lazyActions(() => import('../accounts/admin'));
const verification = lazyActions(() => import('../accounts/verify'));
const backups = lazyActions(() => import('../server/back-up-site'));
const purges = lazyActions(() => import('../site/purge'));

export function registerAdminCommands(program: Command): void {
  const group = program.command('admin').description('look after a site');
  group
    .command('migrate')
    .description(
      "set up or upgrade a cluster's database, bucket and queues, with settings from the environment",
    )
    .addHelpText('after', examples('LARMOR_ADMIN_KEY=$(cat admin.key) larmor admin migrate'))
    .action(migration('migrateSite'));
  registerPurgeCommand(group);
  registerBackupCommands(group);
  const events = group.command('events').description('events that failed too often');
  events.command('list').description('list parked events').action(admin('listEvents'));
  events
    .command('replay [ids...]')
    .description('deliver parked events again')
    .option('--all', 'every parked event')
    .addHelpText('after', examples('larmor admin events replay --all'))
    .action(admin('replayEvents'));
  group
    .command('sweep')
    .description('expire old uploads and reports and collect garbage now, rather than within the hour')
    .action(admin('sweep'));
}

function registerPurgeCommand(group: Command): void {
  group
    .command('purge <path>')
    .description(
      "erase a subject for good, from snapshots too; or a project's deleted data that no snapshot holds",
    )
    .option(
      '--withdraw',
      "also keep the subject's patient out, take them out of lookup tables and erase their copies",
    )
    .option('--dry-run', 'show what would be erased')
    .option(...YES_OPTION)
    .addHelpText(
      'after',
      examples(
        'larmor admin purge fw://lab/brain/sub-07 --withdraw',
        'larmor admin purge fw://lab/brain --dry-run',
      ),
    )
    .action(purges('purge'));
  const withdrawal = group.command('withdrawal').description('patients whom "purge --withdraw" keeps out');
  withdrawal
    .command('list <project>')
    .description('list the withdrawals that apply to a project')
    .addHelpText('after', examples('larmor admin withdrawal list fw://lab/brain'))
    .action(purges('listWithdrawals'));
  withdrawal
    .command('lift <id>')
    .description("let a patient's data in again")
    .option(...YES_OPTION)
    .action(purges('liftWithdrawal'));
}

function registerBackupCommands(group: Command): void {
  group
    .command('backup <folder>')
    .description('copy an embedded site, running or not, to a new folder or over its earlier backup')
    .option('--data <dir>', "the site's folder (default: ~/.local/share/larmor)")
    .addHelpText('after', examples('larmor admin backup /mnt/backups/larmor --data /srv/larmor'))
    .action(backups('backUpSite'));
  group
    .command('restore <folder>')
    .description('make a site from a backup, and verify it')
    .option('--data <dir>', 'a new or empty folder for the site (default: ~/.local/share/larmor)')
    .action(backups('restoreSite'));
  group
    .command('verify')
    .description('check every stored file against its checksum and its rows')
    .action(verification('verifySite'));
}
