import { Option, type Command } from 'commander';
import { examples, lazyActions } from './declare';
import {
  addPersonOptions,
  addProfileOptions,
  LOCAL_PROFILE,
  LOCALLY_DOUBTED,
  PROJECT_OPTION,
  YES_OPTION,
} from './options';
import { collect, wholeNumber } from './parsers';
import {
  addRuleOptions,
  addRunOptions,
  registerRunCommands,
  REPORT_OPTION,
  STORAGE_OPTION,
} from './run.commands';

const importing = lazyActions(() => import('../import/import-run'));
const testing = lazyActions(() => import('../import/import-test'));
const held = lazyActions(() => import('../import/held'));

export function registerImportCommands(program: Command): void {
  const group = program.command('import').description('bring files into a project in bulk');

  const run = group
    .command('run')
    .description("import a folder, archive or storage, through the project's profile");
  addImportOptions(run.requiredOption(...PROJECT_OPTION).requiredOption(...STORAGE_OPTION))
    .addHelpText(
      'after',
      examples(
        'larmor import run --project "fw://lab/Brain Study" --storage /data/scans --type dicom',
        "larmor import run -p fw://lab/brain -s ./nifti -i 'ext=nii.gz' -m 'path={sub}/{ses}/{acq}/*' --dry-run",
        'larmor import run -p fw://lab/brain -s scanner-bucket --prefix 2024 --rules rules.yaml',
      ),
    )
    .action(importing('runImport'));

  const test = group
    .command('test <file>')
    .description('show which rule takes one file and where it would go; needs no site');
  addImportOptions(
    test
      .option(...PROJECT_OPTION)
      .option('-s, --storage <dir>', "the source's root, which the file's path counts from"),
  )
    .addHelpText('after', examples("larmor import test sub-01/visit/T1/t1.nii -m 'path={sub}/{ses}/{acq}/*'"))
    .action(testing('testImport'));

  registerRunCommands(group, 'import');

  addPersonOptions(group.command('rerun <id>'), LOCALLY_DOUBTED)
    .description(
      'import the same source with the same settings again; what is already there is left as it is',
    )
    .option(...REPORT_OPTION)
    .option(...YES_OPTION)
    .option('--no-wait', 'return the id once the files are sent')
    .action(importing('rerunImport'));

  group.command('held <id>').description("list an import's held items").action(held('listHeld'));

  const resolve = group
    .command('resolve <id>')
    .description('accept or reject held items; all of them, unless narrowed')
    .addOption(new Option('--accept', 'store them, replacing what they conflict with').conflicts('reject'))
    .option('--reject', 'leave them out, and delete what was uploaded');
  addPersonOptions(resolve, 'items held as possibly-another-person', 'accept', 'reject')
    .option('--item <id>', 'only this item', collect)
    .option('--code <code>', 'only items held for this reason')
    .addHelpText(
      'after',
      examples(
        'larmor import resolve ID --accept --item 17',
        'larmor import resolve ID --reject',
        'larmor import resolve ID --another-person --item 17',
      ),
    )
    .action(held('resolveHeld'));
}

function addImportOptions(command: Command): Command {
  addRuleOptions(command)
    .option(
      '-t, --type <type>',
      'dicom sorts DICOM into series and skips other files; any other sets the file type',
    )
    .option(
      '-m, --mapping <mapping>',
      "take metadata from the path or header, such as 'path={sub}/{ses}/{acq}/*'",
      collect,
    )
    .option('--default <field=value>', 'a value for when nothing else gives one', collect)
    .option('--override <field=value>', 'a value that wins over all others', collect)
    .option('--subject <label>', 'put everything under this subject')
    .option('--session <label>', 'put everything in this session')
    .option('--group-by <template>', 'zip files for which this is the same')
    .option('--zip', 'zip the files of each folder')
    .option('--no-zip', 'store DICOM instances one by one')
    .option('--zip-single', 'zip a group even if it is one file (the default for DICOM)')
    .option('--no-zip-single', 'store a series of one instance as that file')
    .option(
      '--dicom-instance-name <template>',
      "a series' zip name if it ends in .zip, else its members' names",
    )
    .option('--dicom-group-by <keyword>', 'group by these elements in place of the series', collect)
    .option('--dicom-split-localizer', 'move a localizer that is embedded in a series into its own zip')
    .addOption(
      new Option(
        '-C, --config <file>',
        "Flywheel's ingest file: a folder template, a profile, or both",
      ).conflicts('rules'),
    );
  return addRunOptions(addPersonOptions(addProfileOptions(command, LOCAL_PROFILE), LOCALLY_DOUBTED))
    .addOption(
      new Option(
        '--conflict-strategy <strategy>',
        'for content that differs from what is there (default: review)',
      ).choices(['skip', 'update', 'review']),
    )
    .option('--fail-fast <n|n%>', 'stop once this many files, or this share of them, have failed')
    .option('--limit <number>', 'only the first files of the source', wholeNumber(1))
    .option('--no-wait', 'return the id once the files are sent');
}
