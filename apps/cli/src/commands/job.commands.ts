import { Option, type Command } from 'commander';
import { addGearChoices } from './gear.commands';
import { examples, lazyActions } from './declare';
import { listCommand, WAIT_OPTION, YES_OPTION } from './options';
import { wholeNumber } from './parsers';

const batches = lazyActions(() => import('../gears/batches'));
const jobs = lazyActions(() => import('../gears/jobs'));
const provenance = lazyActions(() => import('../gears/provenance'));
const pod = lazyActions(() => import('../gears/pod'));

const NO_WAIT = ['--no-wait', 'return once the jobs are queued'] as const;

export function registerJobCommands(program: Command): void {
  const batch = program.command('batch').description('run a gear on many sessions or acquisitions');
  addGearChoices(batch.command('run <gear> [paths...]'))
    .description('show which jobs would start, and start them; GEAR is NAME or NAME:VERSION')
    .option('--collection <label|id>', 'its members too')
    .option('--skip-done', 'leave out what has completed with this version, config and inputs')
    .option('--dry-run', 'only show')
    .option(...YES_OPTION)
    .option(...NO_WAIT)
    .addHelpText(
      'after',
      examples(
        'larmor batch run dicom-qc fw://lab/brain --dry-run',
        'larmor batch run dcm2niix:1.0.0 fw://lab/brain/sub-01 --config compress=false --yes',
        "larmor batch run register --collection controls --input 'fixed=file.name=~*T1*' --input 'moving=file.name=~*T2*'",
      ),
    )
    .action(batches('runBatch'));
  batch
    .command('confirm <id>')
    .description('start the jobs that a dry run showed')
    .option(...NO_WAIT)
    .action(batches('confirmBatch'));
  listCommand(batch).description('list batches, newest first').action(batches('listBatches'));
  batch
    .command('get <id>')
    .description("show a batch's progress")
    .option(...WAIT_OPTION)
    .action(batches('getBatch'));
  batch.command('cancel <id>').description('cancel its unfinished jobs').action(batches('cancelBatch'));
  batch
    .command('retry <id>')
    .description('retry its failed jobs')
    .option(...NO_WAIT)
    .action(batches('retryBatch'));

  const job = program.command('job').description('single runs of a gear');
  listCommand(job, 'list', '[path]')
    .description(
      'list the jobs on a container and all in it, or those that read or made a file; newest first',
    )
    .option('--batch <id>', 'of this batch')
    .option('--rule <id>', 'of this rule')
    .addOption(
      new Option('--state <state>', 'in this state').choices([
        'pending',
        'running',
        'complete',
        'failed',
        'cancelled',
      ]),
    )
    .addHelpText('after', examples('larmor job list fw://lab/brain --state failed'))
    .action(jobs('listJobs'));
  job.command('get <id>').description("show a job's gear, config, inputs and outputs").action(jobs('getJob'));
  job
    .command('logs <id>')
    .description("show a job's log")
    .option('-f, --follow', 'until the job ends')
    .action(jobs('showLog'));
  job.command('cancel <id>').description('cancel a job').action(jobs('cancelJob'));
  job
    .command('retry <id>')
    .description('try a failed or cancelled job again, with the same inputs')
    .action(jobs('retryJob'));
  job
    .command('provenance <path>')
    .description(
      'trace a file back through jobs to what was imported, or show the jobs that ran on a container',
    )
    .option('--version <number>', 'an earlier version', wholeNumber(1))
    .addHelpText('after', examples('larmor job provenance fw://lab/brain/sub-01/visit/T1/T1.nii.gz'))
    .action(provenance('showProvenance'));
  job
    .command('fetch <id> <dir>', { hidden: true })
    .description("in a job's pod: lay out its folder")
    .action(pod('fetchWork'));
  job
    .command('return <id> <dir>', { hidden: true })
    .description("in a job's pod: send its outputs")
    .action(pod('returnOutputs'));
}
