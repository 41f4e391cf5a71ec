import { Option, type Command } from 'commander';
import { examples } from './declare';
import { addAliases, listCommand, WAIT_OPTION, YES_OPTION } from './options';
import { collect } from './parsers';

export const REPORT_OPTION = [
  '--report <file>',
  'save the outcome of every file, as .csv or .jsonl',
] as const;
export const STORAGE_OPTION = [
  '-s, --storage <dir|id|label>',
  'a folder on this computer, or a registered storage; for an export, also a PACS',
] as const;

const load = (): Promise<typeof import('../runs/runs')> => import('../runs/runs');

/** What both directions have for choosing files. */
export function addRuleOptions(command: Command): Command {
  command
    .option(
      '--rules <file>',
      'a YAML list of rules, in place of the flags for one (also --rules-file, --rule-set)',
    )
    .option('-i, --include <filter>', 'only files that match any of these', collect)
    .option('-e, --exclude <filter>', 'no files that match any of these', collect)
    .addOption(
      new Option('--level <level>', 'the level that the files are attached at').choices([
        'project',
        'subject',
        'session',
        'acquisition',
      ]),
    );
  return addAliases(command, 'rules', '--rules-file <file>', '--rule-set <file>');
}

/** What both directions have for a run itself. */
export function addRunOptions(command: Command): Command {
  return command
    .option('--prefix <folder>', 'a folder within the storage')
    .option('--label <label>', 'a name for this run')
    .option('--description <text>', 'a note about it')
    .option(...REPORT_OPTION)
    .option('--dry-run', 'show what would happen, and change nothing')
    .option(...YES_OPTION);
}

/** The subcommands that `import` and `export` share. */
export function registerRunCommands(group: Command, kind: 'import' | 'export'): void {
  listCommand(group)
    .description(`list ${kind}s, newest first`)
    .action(async (path?: string) => (await load()).listRuns(kind, path));

  group
    .command('get <id>')
    .description(`show how an ${kind} is going, or went`)
    .option(...WAIT_OPTION)
    .option(...REPORT_OPTION)
    .addHelpText('after', examples(`larmor ${kind} get ID --report report.csv`))
    .action(async (id: string, options: object) => (await load()).getRun(kind, id, options));

  group
    .command('cancel <id>')
    .description(`stop an ${kind}; what is done stays`)
    .action(async (id: string) => (await load()).cancelRun(kind, id));
}
