import type { Command } from 'commander';
import { examples, lazyActions } from './declare';
import { wholeNumber } from './parsers';

const serving = lazyActions(() => import('../server/serve'));
const service = lazyActions(() => import('../server/service'));
const session = lazyActions(() => import('../site/session'));

export function registerSiteCommands(program: Command): void {
  program
    .command('serve')
    .description('run a whole site in this process')
    .option('--data <dir>', 'where the site keeps everything (default: ~/.local/share/larmor)')
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <number>', 'the port to listen on; 0 picks a free one', wholeNumber(0, 65_535), 8400)
    .option(
      '--dicom-port <number>',
      'also receive from scanners and PACS on this port, such as 11112',
      wholeNumber(0, 65_535),
    )
    .option('--dicom-host <address>', 'the address for that port (default: --host)')
    .addHelpText(
      'after',
      examples(
        'larmor serve',
        'larmor serve --data /srv/larmor --port 9000',
        'larmor serve --dicom-port 11112 --dicom-host 0.0.0.0',
      ),
    )
    .action(serving('serve'));

  program
    .command('service <name>')
    .description('run one service of a cluster, such as gateway, with its settings from the environment')
    .addHelpText('after', examples('larmor service gateway', 'LARMOR_OPS_PORT=9465 larmor service deid'))
    .action(service('runService'));

  program
    .command('login <url>')
    .description('save a site and an API key, which is asked for, piped in, or taken from LARMOR_API_KEY')
    .addHelpText(
      'after',
      examples('larmor login https://larmor.example.org', 'larmor login http://127.0.0.1:8400 < admin.key'),
    )
    .action(session('login'));

  program.command('logout').description('forget the saved login').action(session('logout'));

  program
    .command('status')
    .description('show the site, who you are, and what is waiting')
    .action(session('status'));
}
