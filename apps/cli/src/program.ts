// Declares the command line. Each action loads its own code when it runs, so that --help stays quick.
// For the same reason commands/ spells out its choices, rather than load the schemas that have them.
import { Command, Help } from 'commander';
import { registerAccountCommands } from './commands/account.commands';
import { registerAdminCommands } from './commands/admin.commands';
import { registerAuditCommands } from './commands/audit.commands';
import { registerBrowseCommands } from './commands/browse.commands';
import { registerCollectionCommands } from './commands/collection.commands';
import { registerDeidCommands } from './commands/deid.commands';
import { registerExportCommands } from './commands/export.commands';
import { registerGearCommands } from './commands/gear.commands';
import { registerDatasetCommands } from './commands/dataset.commands';
import { registerPacsCommands } from './commands/pacs.commands';
import { examples } from './commands/declare';
import { registerImportCommands } from './commands/import.commands';
import { registerJobCommands } from './commands/job.commands';
import { registerSiteCommands } from './commands/site.commands';
import { registerSnapshotCommands } from './commands/snapshot.commands';
import { registerStorageCommands } from './commands/storage.commands';
import { registerWebhookCommands } from './commands/webhook.commands';
import { useJsonOutput } from './terminal/output';

/** Filled in by the build, from package.json. */
declare const LARMOR_VERSION: string;

export function createProgram(): Command {
  const program = new Command('larmor')
    .description('De-identify, sort and export medical imaging research data.')
    .option('--json', 'print one JSON document on stdout')
    .option('--debug', 'show stack traces')
    .configureHelp({
      showGlobalOptions: true,
      // With their arguments, the top commands leave so little room that their descriptions do not wrap.
      subcommandTerm: (command) =>
        command.parent?.parent ? new Help().subcommandTerm(command) : command.name(),
    })
    .exitOverride()
    .hook('preAction', (command) => useJsonOutput(command.opts().json === true))
    .addHelpText(
      'after',
      examples(
        'larmor serve',
        'larmor project create fw://lab/brain',
        'larmor deid set fw://lab/brain research',
        'larmor import run --project fw://lab/brain --storage ./scans --type dicom',
        'larmor export run --project fw://lab/brain --storage ./out',
      ),
    );

  // Only as the first word, because several commands have a --version of their own.
  if (['--version', '-V'].includes(process.argv[2] ?? '')) program.version(LARMOR_VERSION);

  registerSiteCommands(program);
  registerBrowseCommands(program);
  registerDeidCommands(program);
  registerImportCommands(program);
  registerExportCommands(program);
  registerSnapshotCommands(program);
  registerGearCommands(program);
  registerJobCommands(program);
  registerCollectionCommands(program);
  registerDatasetCommands(program);
  registerPacsCommands(program);
  registerWebhookCommands(program);
  registerStorageCommands(program);
  registerAccountCommands(program);
  registerAuditCommands(program);
  registerAdminCommands(program);
  return program;
}
