// The `deid` commands that can work on this computer, with no site.
import type { Command } from 'commander';
import { examples } from './declare';
import { addPersonOptions, LOOKUP_TABLE_OPTION } from './options';

const PROFILE = ['--profile <profile>', 'a profile file, or the built-in "basic" or "research"'] as const;

export function registerLocalDeidCommands(deid: Command): void {
  const run = deid
    .command('run')
    .description('write a de-identified copy of a file, a folder or a zip')
    .argument('<source>', 'the file, folder or zip to read; it is never changed')
    .argument('<destination>', 'the folder to write to')
    .requiredOption(...PROFILE)
    .option(...LOOKUP_TABLE_OPTION)
    .option('--keep-paths', "mirror the source's folders and file names, which may themselves identify")
    .option(
      '--release-identifiers',
      "also write files in which the patient's name, ID, birth date or accession number remains, and tables that are held for their other columns",
    )
    .option(
      '--release-burned-in',
      'also write files that would be held for text in their pixels or documents',
    );
  addPersonOptions(run, 'files that would be held as possibly-another-person')
    .option('--report <file>', 'save what happened to each file, as .csv or .jsonl')
    .addHelpText(
      'after',
      examples(
        'larmor deid run scans/ shared/ --profile research',
        'larmor deid run study.zip shared/ --profile profile.yaml --lookup-table codes.csv --report report.csv',
      ),
    )
    .action(async (source, destination, options) =>
      (await import('../deid/run')).runDeid(source, destination, options),
    );

  deid
    .command('test')
    .description('show each element of one file before and after, with the rule responsible')
    .argument('<file>', 'a DICOM, zip, CSV, TSV or JSON file; nothing is written')
    .requiredOption(...PROFILE)
    .option(...LOOKUP_TABLE_OPTION)
    .option('--changed', 'leave out the elements that stay as they are')
    .addHelpText('after', examples('larmor deid test scans/IM0001 --profile profile.yaml --changed'))
    .action(async (file, options) => (await import('../deid/test-file')).testFile(file, options));

  deid
    .command('check')
    .description('validate a profile, and warn of what it leaves in or breaks')
    .argument('<profile>', PROFILE[1])
    .option(...LOOKUP_TABLE_OPTION)
    .addHelpText('after', examples('larmor deid check profile.yaml'))
    .action(async (profile, options) =>
      (await import('../deid/check-profile')).checkProfile(profile, options),
    );

  deid
    .command('scan')
    .description('search a folder or a project for what may identify someone, and report the evidence')
    .argument('<folder>', 'a folder, file or archive, or fw://GROUP/PROJECT or anything in it')
    .option('--against <source>', 'the data before it was de-identified; search for each of its identifiers')
    .option('--html <file>', 'also save the report as one page, to print and sign')
    .option('--strict', 'exit with 1 if there is a finding')
    .option('--all', 'list every value, not only the commonest of each element')
    .addHelpText(
      'after',
      examples(
        'larmor deid scan shared/ --against scans/ --html evidence.html --strict',
        'larmor deid scan fw://lab/study --json > review.json',
      ),
    )
    .action(async (folder, options) => (await import('../deid/scan')).scan(folder, options));
}
