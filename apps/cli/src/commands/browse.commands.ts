import type { Command } from 'commander';
import { examples, lazyActions } from './declare';
import {
  addPersonOptions,
  addProfileOptions,
  LOCALLY_DOUBTED,
  LOCAL_PROFILE,
  removalCommand,
  YES_OPTION,
} from './options';
import { collect, wholeNumber } from './parsers';

const listing = lazyActions(() => import('../browse/list'));
const reading = lazyActions(() => import('../browse/get'));
const setting = lazyActions(() => import('../browse/set'));
const arranging = lazyActions(() => import('../browse/arrange'));
const uploading = lazyActions(() => import('../import/upload'));
const downloading = lazyActions(() => import('../browse/download'));

export function registerBrowseCommands(program: Command): void {
  program
    .command('project')
    .description('create projects')
    .command('create <path>')
    .description('create a project, and its group if that is missing')
    .addHelpText('after', examples('larmor project create "fw://lab/Brain Study"'))
    .action(arranging('createProject'));

  program
    .command('ls [path]')
    .description('list what is in a container; the groups, if no path is given')
    .option('-r, --recursive', 'at every depth')
    .addHelpText('after', examples('larmor ls fw://lab/brain', 'larmor ls -r fw://lab/brain/sub-01 --json'))
    .action(listing('list'));

  program
    .command('get <path> [key]')
    .description("show a container's or file's metadata, or one value of it")
    .option('--versions', "list a file's versions")
    .addHelpText(
      'after',
      examples(
        'larmor get fw://lab/brain/sub-01',
        'larmor get fw://lab/brain/sub-01/visit/T1/T1.dicom.zip info.header.dicom.EchoTime',
      ),
    )
    .action(reading('get'));

  program
    .command('set <path> [key=value...]')
    .description('change fields, tags and info; an empty value clears one')
    .option('--tag <tag>', 'add a tag', collect)
    .option('--untag <tag>', 'remove a tag', collect)
    .addHelpText(
      'after',
      examples(
        'larmor set fw://lab/brain/sub-01 sex=female info.cohort=control --tag consented',
        'larmor set fw://lab/brain/notes.txt classification.Intent=Protocol,Notes',
      ),
    )
    .action(setting('set'));

  program
    .command('mv <from> <to>')
    .description('rename a container or file, or move it within its project')
    .addHelpText(
      'after',
      examples(
        'larmor mv fw://lab/brain/sub-1 fw://lab/brain/sub-01',
        'larmor mv fw://lab/brain/sub-01/visit fw://lab/brain/sub-02',
      ),
    )
    .action(arranging('move'));

  removalCommand(program, '<path>')
    .description('delete a file, or a container and all in it; earlier snapshots keep them')
    .option('-y, --yes', 'do not ask, even on a terminal')
    .addHelpText('after', examples('larmor rm fw://lab/brain/sub-01/visit'))
    .action(arranging('remove'));

  addPersonOptions(
    addProfileOptions(program.command('upload <files-then-path...>'), LOCAL_PROFILE),
    LOCALLY_DOUBTED,
  )
    .option('--analysis <label>', 'into an analysis of that container, which is created if need be')
    .option(
      '--vouch',
      'as a project admin: the files identify nobody, so store unchanged what the profile does not cover',
    )
    .option(...YES_OPTION)
    .usage('[options] <file...> <path>')
    .description(
      "store files in a container, through the project's profile; the same name makes a new version",
    )
    .addHelpText(
      'after',
      examples(
        'larmor upload protocol.pdf fw://lab/brain',
        'larmor upload labels.csv fw://lab/brain --vouch',
        'larmor upload *.nii.gz fw://lab/brain/sub-01/visit/T1',
      ),
    )
    .action(uploading('upload'));

  program
    .command('download <path> [destination]')
    .description('save a file, or all files in a container, on this computer')
    .option('-o, --output <destination>', 'the same as the second argument')
    .option('--version <number>', "one of a file's earlier versions", wholeNumber(1))
    .option('-f, --force', 'overwrite files that are already there')
    .addHelpText(
      'after',
      examples(
        'larmor download fw://lab/brain/protocol.pdf',
        'larmor download fw://lab/brain/sub-01 ./sub-01',
      ),
    )
    .action(downloading('download'));
}
