import { InvalidArgumentError, Option, type Command } from 'commander';
import { examples, lazyActions } from './declare';
import { listCommand, PROJECT_OPTION, removalCommand, WAIT_OPTION, YES_OPTION } from './options';
import { collect, wholeNumber } from './parsers';

const nodes = lazyActions(() => import('../pacs/nodes'));
const held = lazyActions(() => import('../pacs/held'));
const pulls = lazyActions(() => import('../pacs/pulls'));

const REPORT_OPTION = ['--report <file>', 'save the outcome of every request, as .csv or .jsonl'] as const;

export function registerPacsCommands(program: Command): void {
  const pacs = program
    .command('pacs')
    .description('scanners and PACS that the site receives from, pulls from and sends to');
  registerNodeCommands(pacs);
  registerPullCommands(pacs);
  registerHeldCommands(pacs);
}

function registerNodeCommands(pacs: Command): void {
  pacs
    .command('add <label>')
    .description('register a scanner or PACS; no other may send to the site')
    .option('--ae-title <title>', 'its AE title')
    .option('--host <host>', 'its name or IP address')
    .option('--port <number>', 'where it listens, if it is to be called', wholeNumber(1, 65_535))
    .option('--address <ip|range>', 'where it may call from (default: its host)', collect)
    .option('--route <title=project>', 'what it sends to this AE title goes to this project', collect)
    .option('--send <path>', 'a group or project that its routing strings may name', collect)
    .option('--route-by <element>', 'where a routing string is, or "none" (default: StudyComments)', collect)
    .option('--pull <path>', 'a group or project that may search it and pull from it', collect)
    .addOption(
      new Option('--retrieve <how>', 'pull by C-MOVE or C-GET (default: move)').choices(['move', 'get']),
    )
    .option('--rate <number>', 'queries and retrievals a minute (default: 60)', wholeNumber(1, 60_000))
    .option('--export <path>', 'a group or project that may export to it', collect)
    .option('--url <url>', 'its DICOMweb root; exports then go by STOW-RS')
    .option('--authorization', 'ask for, or read from standard input, the Authorization header for that')
    .option('--tls', 'call it with TLS')
    .option('--ca <file>', 'the authority of its certificate')
    .option('--replace', 'give the PACS with this label these settings, in place of all that it has')
    .addHelpText(
      'after',
      examples(
        'larmor pacs add prisma --ae-title MR1 --host 192.0.2.7 --send fw://lab --route BRAIN=fw://lab/brain',
        'larmor pacs add hospital --ae-title PACS --host pacs.example.org --port 104 --pull fw://lab/brain',
        'larmor pacs add cloud --url https://pacs.example.org/dicom-web --authorization --export fw://lab',
      ),
    )
    .action(nodes('addPacs'));
  pacs.command('list').description('list scanners and PACS').action(nodes('listPacs'));
  removalCommand(pacs, '<pacs>')
    .description('forget one; what it has sent stays')
    .action(nodes('removePacs'));
  pacs.command('echo <pacs>').description('check that the site can reach it').action(nodes('echoPacs'));
}

/** Only year first, since 01/02/2024 is two different days. */
function day(text: string): string {
  if (/^\d{4}-?\d\d-?\d\d$/.test(text)) return text.replace(/^(\d{4})-?(\d\d)-?/, '$1-$2-');
  throw new InvalidArgumentError('Write it as 2024-03-01.');
}

function addStudyOptions(command: Command): Command {
  return command
    .option('--patient-id <id>', 'studies of this patient')
    .option('--study-uid <uid>', 'this study')
    .option('--from <date>', 'studies on or after this day, as 2024-03-01', day)
    .option('--to <date>', 'studies on or before this day', day);
}

function registerPullCommands(pacs: Command): void {
  addStudyOptions(pacs.command('find <pacs>').description('search a PACS for studies; * and ? are wildcards'))
    .option('--accession <number>', 'studies with this accession number')
    .option('--patient-name <name>', 'as FAMILY^GIVEN')
    .option('-p, --project <path>', 'a project of yours that may pull from it; a site admin needs none')
    .addHelpText('after', examples("larmor pacs find hospital --patient-name 'DOE^*' --from 2024-01-01"))
    .action(pulls('findStudies'));
  addStudyOptions(
    pacs
      .command('pull <pacs>')
      .description('import studies from a PACS')
      .requiredOption(...PROJECT_OPTION),
  )
    .option('--accession <number>', 'the study with this accession number', collect)
    .option(
      '--accessions <file>',
      'a CSV with a column Accession, and if you like PatientID, Subject and Session',
    )
    .option('--subject <label>', 'the label for the subject')
    .option('--session <label>', 'the label for the session')
    .option('--dry-run', 'show the requests, and ask the PACS nothing')
    .option(...REPORT_OPTION)
    .option('--no-wait', 'return the id at once')
    .addHelpText(
      'after',
      examples(
        'larmor pacs pull hospital -p fw://lab/brain --accessions list.csv --report report.csv',
        'larmor pacs pull hospital -p fw://lab/brain --patient-id 4711 --from 2024-01-01 --subject sub-01',
      ),
    )
    .action(pulls('startPull'));
  listCommand(pacs, 'pulls').description('list pulls, newest first').action(pulls('listPulls'));
  pacs
    .command('get <pull>')
    .description('show how a pull is going, or went')
    .option(...WAIT_OPTION)
    .option(...REPORT_OPTION)
    .action(pulls('getPull'));
  pacs.command('cancel <pull>').description('stop a pull; what has come stays').action(pulls('cancelPull'));
  pacs
    .command('resume <pull>')
    .description('go on with a pull that has stopped, and try its failed requests again')
    .option(...REPORT_OPTION)
    .option('--no-wait', 'return at once')
    .action(pulls('resumePull'));
}

function registerHeldCommands(pacs: Command): void {
  pacs.command('held').description('list what was received and is in no project').action(held('listHeld'));
  pacs
    .command('assign <transfer> <path>')
    .description('import a held transfer into a project, and if you like under given labels')
    .addHelpText(
      'after',
      examples(
        'larmor pacs assign ID fw://lab/brain',
        'larmor pacs assign ID fw://lab/brain/sub-01/baseline',
      ),
    )
    .action(held('assign'));
  pacs
    .command('download <transfer> <file>')
    .description('save a held transfer as a tar file, not de-identified')
    .action(held('download'));
  pacs
    .command('reject <transfer>')
    .description('delete a held transfer for good')
    .option(...YES_OPTION)
    .action(held('reject'));
}
