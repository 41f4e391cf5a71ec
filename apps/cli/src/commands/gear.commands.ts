import { Option, type Command } from 'commander';
import { examples, lazyActions } from './declare';
import { listCommand, removalCommand } from './options';
import { collect, positiveNumber, wholeNumber } from './parsers';

const gears = lazyActions(() => import('../gears/gears'));
const local = lazyActions(() => import('../gears/run-locally'));
const rules = lazyActions(() => import('../gears/rules'));

const CONFIG_OPTION = [
  '-c, --config <name=value>',
  "the value of one of the gear's options",
  collect,
] as const;

/** What a batch and a rule both take. */
export function addGearChoices(command: Command): Command {
  return command
    .option(...CONFIG_OPTION)
    .option('--input <name=filter>', 'only a file that matches can be this input', collect)
    .addOption(
      new Option('--optional-input-policy <policy>', 'whether optional inputs are filled')
        .choices(['ignored', 'flexible', 'required'])
        .default('ignored'),
    );
}

function addLimits(command: Command): Command {
  return command
    .option('--time-limit <minutes>', 'how long it may run', positiveNumber(30_000))
    .option('--memory-limit <mb>', 'how much memory it may use', wholeNumber(16, 2 ** 24));
}

export function registerGearCommands(program: Command): void {
  const gear = program.command('gear').description('programs that run on stored files');
  addLimits(gear.command('add <path>'))
    .description('add a gear from its folder, or from a manifest that names an image; site admins only')
    .addOption(
      new Option('--runner <runner>', "process gives it no sandbox, and all of the site's own access")
        .choices(['sandbox', 'process'])
        .default('sandbox'),
    )
    .addHelpText(
      'after',
      examples(
        'larmor gear add examples/gears/dcm2niix',
        'larmor gear add fmriprep/manifest.json --memory-limit 16000',
      ),
    )
    .action(gears('addGear'));
  gear.command('list [name]').description('list gears and their versions').action(gears('listGears'));
  gear
    .command('get <gear>')
    .description("show a gear's inputs and options; GEAR is NAME or NAME:VERSION")
    .action(gears('getGear'));
  gear
    .command('check <path>')
    .description('check a manifest or a folder, and show what the gear takes; needs no site')
    .action(gears('checkGear'));
  addLimits(gear.command('run <path>'))
    .description('run a gear from its folder, or a built-in one, on local files; needs no site')
    .option('--input <name=value>', "a file input's path, or a context input's value", collect)
    .option(...CONFIG_OPTION)
    .option('-o, --output <dir>', 'where its outputs go', 'output')
    .addOption(
      new Option(
        '--runner <runner>',
        'default: bubblewrap for a folder, docker for a manifest alone',
      ).choices(['bubblewrap', 'docker', 'process']),
    )
    .addHelpText(
      'after',
      examples(
        'larmor gear run ./my-gear --input dicom=T1.dicom.zip --config speed=2',
        'larmor gear run dicom-qc --input dicom=T1.dicom.zip',
      ),
    )
    .action(local('runLocally'));
  registerRuleCommands(gear.command('rule').description("run a gear on a project's new files"));
}

function registerRuleCommands(rule: Command): void {
  addGearChoices(rule.command('add <project> <gear>'))
    .description('queue a job for each new file version that matches, and that the gear can take')
    .option('-i, --include <filter>', 'only files that match any of these', collect)
    .option('-e, --exclude <filter>', 'no files that match any of these', collect)
    .option(
      '--trigger-input <name>',
      'the input that gets the new file (default: the first that can take it)',
    )
    .option('--label <label>', 'a name for the rule')
    .addHelpText(
      'after',
      examples(
        'larmor gear rule add fw://lab/brain dicom-qc',
        "larmor gear rule add fw://lab/brain dcm2niix --exclude 'acquisition.label=~localizer'",
      ),
    )
    .action(rules('addRule'));
  listCommand(rule).description('list rules').action(rules('listRules'));
  rule
    .command('enable <id>')
    .description('turn a rule on; its jobs then run as you')
    .action(rules('enableRule'));
  rule.command('disable <id>').description('turn a rule off').action(rules('disableRule'));
  removalCommand(rule, '<id>').description('delete a rule').action(rules('removeRule'));
}
