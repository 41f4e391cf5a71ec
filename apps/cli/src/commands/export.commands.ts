import { Option, type Command } from 'commander';
import { examples, lazyActions } from './declare';
import { addAliases, addProfileOptions, PROJECT_OPTION, YES_OPTION } from './options';
import {
  addRuleOptions,
  addRunOptions,
  registerRunCommands,
  REPORT_OPTION,
  STORAGE_OPTION,
} from './run.commands';

const exporting = lazyActions(() => import('../export/export-run'));
const verifying = lazyActions(() => import('../export/verify'));

export function registerExportCommands(program: Command): void {
  const group = program.command('export').description("write a project's files out in bulk");

  const run = group
    .command('run')
    .description('export a snapshot to a folder, a .zip file, a storage or a PACS');
  addExportOptions(run.requiredOption(...PROJECT_OPTION).requiredOption(...STORAGE_OPTION))
    .addHelpText(
      'after',
      examples(
        'larmor export run --project "fw://lab/Brain Study" --storage /analysis/out',
        "larmor export run -p fw://lab/brain -s ./t1 -i 'acquisition.label=~T1' --path '{sub}/{ses}/{file}' --unzip",
        'larmor export run -p fw://lab/brain -s share.zip --deid-profile basic',
        'larmor export run -p fw://lab/brain -s research-pacs',
      ),
    )
    .action(exporting('runExport'));

  const test = group
    .command('test')
    .description('the same as run --dry-run, and the storage may be left out');
  addExportOptions(test.requiredOption(...PROJECT_OPTION).option(...STORAGE_OPTION))
    .addHelpText('after', examples("larmor export test -p fw://lab/brain --path '{sub}_{acq}/{file}'"))
    .action(exporting('testExport'));

  registerRunCommands(group, 'export');

  group
    .command('rerun <id>')
    .description('finish an interrupted export, or export its snapshot again with the same settings')
    .option('-s, --storage <dir>', 'the folder, if the export was not made from this computer')
    .option(...REPORT_OPTION)
    .option(...YES_OPTION)
    .option('--no-wait', 'return the id at once; for a registered storage')
    .action(exporting('rerunExport'));

  group
    .command('verify <id> [dir]')
    .description("check every file at an export's destination, or in a copy of it, against the report")
    .addHelpText('after', examples('larmor export verify ID', 'larmor export verify ID /mnt/copy'))
    .action(verifying('verifyExport'));
}

function addExportOptions(command: Command): Command {
  addRuleOptions(command)
    .option(
      '--path <template>',
      'default: {project.label}/{subject.label}/{session.label}/{acquisition.label}/{file.name}',
    )
    .option('--metadata', 'write NAME.metadata.json beside each file')
    .option('--analyses', "analyses' files too, under ANALYSES/LABEL/")
    .option('--unzip', "write a zip's members into a folder named like it")
    .addOption(
      new Option('--unzip-path <mode>', "what becomes of a member's folders (default: basename)").choices([
        'original',
        'underscore',
        'basename',
      ]),
    )
    .option('--snapshot <id>', 'an earlier snapshot (default: a new one)')
    .addOption(
      new Option(
        '--overwrite <mode>',
        'when a file is already there (default: auto, where the newer stays)',
      ).choices(['auto', 'never', 'always']),
    )
    .option('--delete-extra', 'afterwards, delete all else at the destination (also --delete-pre-existing)');
  addAliases(command, 'deleteExtra', '--delete-pre-existing');
  return addRunOptions(addProfileOptions(command, 'a further profile, for data that leaves the site')).option(
    '--no-wait',
    'return the id at once; for a registered storage',
  );
}
