import type { Command } from 'commander';
import { registerLocalDeidCommands } from './deid-local.commands';
import { examples, lazyActions } from './declare';
import { LOOKUP_TABLE_OPTION } from './options';

const profiles = lazyActions(() => import('../site/profiles'));

const SITE = ['--site', 'the whole site, in place of a path'] as const;

export function registerDeidCommands(program: Command): void {
  const deid = program
    .command('deid')
    .description('de-identify files here, or set the profile that a site applies');
  registerLocalDeidCommands(deid);

  deid
    .command('set <path-then-profile...>')
    .usage('[options] (fw://GROUP[/PROJECT] | --site) <profile>')
    .description('have the site apply a profile, a file or a built-in name, to all that arrives from now on')
    .option(...SITE)
    .option(...LOOKUP_TABLE_OPTION)
    .addHelpText(
      'after',
      examples('larmor deid set fw://lab/brain profile.yaml', 'larmor deid set --site basic'),
    )
    .action(profiles('setProfile'));

  deid
    .command('get [path]')
    .description('print the profile in force')
    .option(...SITE)
    .option('--versions', 'list the versions that were set here')
    .addHelpText('after', examples('larmor deid get fw://lab/brain > profile.yaml'))
    .action(profiles('getProfile'));

  deid
    .command('unset [path]')
    .description('take a profile out of force, so that the one above it applies, if any')
    .option(...SITE)
    .addHelpText('after', examples('larmor deid unset fw://lab/brain'))
    .action(profiles('unsetProfile'));
}
