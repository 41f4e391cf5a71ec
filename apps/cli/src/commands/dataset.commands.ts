import { Option, type Command } from 'commander';
import { examples, lazyActions } from './declare';
import { removalCommand, WAIT_OPTION, YES_OPTION } from './options';
import { collect, wholeNumber } from './parsers';

const rendering = lazyActions(() => import('../dataset/render'));
const querying = lazyActions(() => import('../dataset/query'));
const listing = lazyActions(() => import('../dataset/list'));
const changing = lazyActions(() => import('../dataset/change'));
const tasks = lazyActions(() => import('../dataset/tasks'));

const DATASET =
  "A dataset is a project's path or id, a folder, or a storage URL (- reads one from standard input).";

export function registerDatasetCommands(program: Command): void {
  const dataset = program
    .command('dataset')
    .description('render a project as Parquet tables, and query them with SQL')
    .addHelpText('after', `\n${DATASET}`);
  registerRender(dataset);
  registerReading(dataset);
  registerChanges(dataset);
}

function registerRender(dataset: Command): void {
  dataset
    .command('render <project>')
    .description('render a project, unless it already is')
    .option('--parse-tabular-data', 'make tables of CSV, TSV and xlsx files')
    .option('--parse-custom-info', 'make tables of info, such as header_dicom')
    .option('--columns <table=a,b>', 'keep only these columns of a table, beside ids and parents', collect)
    .option('--transform <file.sql>', 'add the results of these queries as tables')
    .option('--force-new', 'take a fresh snapshot, even if there is a dataset already')
    .option('--snapshot <id>', 'render this snapshot')
    .option('--label <label>', 'a name for the version')
    .option('--description <text>', "default: the project's")
    .option('--storage <id|label>', 'keep it in this registered storage from now on')
    .option('--credentials <url>', 'write it to this storage URL, from this computer')
    .option('--root-path <dir>', 'write a copy under this folder, on this computer')
    .option('--no-wait', 'print the id of the task and return')
    .addHelpText(
      'after',
      examples(
        'larmor dataset render fw://lab/brain --parse-custom-info --parse-tabular-data',
        'larmor dataset render fw://lab/brain --force-new --root-path ~/data',
        'larmor dataset render fw://lab/brain --columns subjects=sex,race,ethnicity --storage archive',
      ),
    )
    .action(rendering('renderProject'));
  dataset
    .command('copy <project> <dir|url>')
    .description("write a version of a project's dataset under a folder or storage URL")
    .option('--version <id>', 'an earlier version')
    .addHelpText('after', examples('larmor dataset copy fw://lab/brain ~/data'))
    .action(rendering('copyDataset'));
  dataset
    .command('get <task-id>')
    .description('show how a render is getting on')
    .option(...WAIT_OPTION)
    .action(tasks('getTask'));
  dataset.command('cancel <task-id>').description('stop a render').action(tasks('cancelTask'));
}

function registerReading(dataset: Command): void {
  dataset
    .command('query <dataset> <sql>')
    .description('run one SQL statement that reads; - takes it from standard input')
    .option('--version <id>', 'an earlier version')
    .option('--attach <alias=dataset[@version]>', 'another dataset, whose tables are ALIAS.TABLE', collect)
    .addOption(
      new Option('--format <format>', "default: by the output's ending, or table").choices([
        'table',
        'csv',
        'json',
        'parquet',
      ]),
    )
    .option('-o, --output <file>', 'save the result')
    .option('--timeout <seconds>', "give up sooner than the site's limit", wholeNumber(1))
    .addHelpText(
      'after',
      `\n${DATASET}\n${examples(
        `larmor dataset query fw://lab/brain 'SELECT modality, count(*) FROM files GROUP BY 1'`,
        `larmor dataset query ~/data 'FROM subjects s JOIN sessions ON "sessions"."parents.subject" = s.id' -o visits.csv`,
        `larmor dataset query fw://lab/brain --attach b=fw://lab/heart 'FROM subjects JOIN b.subjects USING (label)'`,
      )}`,
    )
    .action(querying('query'));
  dataset
    .command('list [dir]')
    .description('list the datasets that you may read, or those under a folder')
    .action(listing('listDatasets'));
  dataset
    .command('versions <dataset>')
    .description('list its versions, newest first')
    .action(listing('listVersions'));
  dataset
    .command('tables <dataset> [table]')
    .description('list its tables, or the columns of one')
    .option('--version <id>', 'an earlier version')
    .action(listing('listTables'));
}

function registerChanges(dataset: Command): void {
  dataset
    .command('merge <source> <destination>')
    .description("copy tables into another dataset's latest version")
    .option('--tables <names...>', 'only these, with commas or spaces between them')
    .option('--move', 'remove them from the source')
    .addHelpText(
      'after',
      examples('larmor dataset merge fw://lab/clinic fw://lab/brain --tables conditions,visits'),
    )
    .action(changing('merge'));
  dataset
    .command('archive <dataset>')
    .description('copy the latest version to its lasting path under versions/')
    .option('--version <id>', 'the version that you expect; earlier ones are archived already')
    .action(changing('archive'));
  removalCommand(dataset, '<dataset>')
    .description('remove a dataset from its project and delete it, or delete one version')
    .option('--version <id>', 'only this version')
    .addOption(new Option('--keep-files', 'leave its files in their registered storage').conflicts('version'))
    .option(...YES_OPTION)
    .action(changing('remove'));
}
