import { Option, type Command } from 'commander';
import { examples, lazyActions } from './declare';
import { wholeNumber } from './parsers';

const audit = lazyActions(() => import('../accounts/audit'));

function addFilters(command: Command): Command {
  return command
    .option('--user <name>', 'by this user')
    .option('-p, --project <path|id>', 'in this project')
    .option('--target <path|id>', 'naming this container, file, run or other thing')
    .addOption(
      new Option('--category <category>', 'of this kind').choices([
        'sign-in',
        'download',
        'export',
        'query',
        'data',
        'account',
        'profile',
        'storage',
        'site',
      ]),
    )
    .option('--action <name>', 'of this API operation, such as downloadFile')
    .addOption(
      new Option('--outcome <outcome>', 'that ended this way').choices([
        'done',
        'refused',
        'failed',
        'unanswered',
      ]),
    )
    .option('--since <time>', 'from this day or time on, in UTC')
    .option('--until <time>', 'up to and including this one');
}

export function registerAuditCommands(program: Command): void {
  const group = program.command('audit').description('who did what; site admins only');
  addFilters(group.command('list', { isDefault: true }))
    .description('list entries, newest first')
    .option('--limit <number>', 'at most this many', wholeNumber(1), 100)
    .addHelpText(
      'after',
      examples('larmor audit list --project fw://lab/brain --category download --since 2026-03'),
    )
    .action(audit('listAudit'));
  addFilters(group.command('export <file>'))
    .description('save entries as .csv or .jsonl')
    .action(audit('exportAudit'));
}
