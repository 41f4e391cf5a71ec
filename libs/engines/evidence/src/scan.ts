// One scan, from the items of a folder or a site to its report. It holds one file at a time.
import { ValueCensus } from './census';
import { Concerns } from './concerns';
import type { ScanItem, ScanProfile } from './items';
import { HeaderJudge } from './judge/header-judge';
import { PixelJudge } from './judge/pixel-judge';
import { TextJudge } from './judge/text-judge';
import { SCAN_LIMITS } from './limits';
import { Provenance } from './provenance';
import type { Field } from './read/field';
import type { Header } from './read/header';
import { ItemReader, type Explain, type Format, type Listener } from './read/read-items';
import type { Volume } from './read/sidecars';
import type { EvidenceReport, Level, NotScanned } from './report';
import { HashTable, keyOf } from './source/hash-table';
import { SourceIndex } from './source/source-index';

export type ScanItems = AsyncIterable<ScanItem> | Iterable<ScanItem>;

export interface ScanOptions {
  /** What the report calls the scanned data. */
  target: string;
  /** The data before it was de-identified. */
  against?: ScanItems;
  /** The report counts these, but does not name them, since their paths may identify. */
  onUnreadSource?(problem: NotScanned): void;
  explain?: Explain;
  /** The part of the limits on listed values to use, for a report that must be small. */
  share?: number;
}

const TOO_MUCH_TEXT =
  'There is more text than one report lists. All was judged, but not all can be read here. Scan a part at a time.';

export async function scanForEvidence(items: ScanItems, options: ScanOptions): Promise<EvidenceReport> {
  const { against, explain = () => undefined } = options;
  const source = against && new SourceIndex(options.onUnreadSource);
  if (source) {
    const reader = new ItemReader(source, explain);
    for await (const item of against) {
      source.isFromProfile = item.kind === 'file' && Boolean(item.entry?.deid_profile_id);
      await reader.read(item);
    }
  }
  const scan = new Scan(options.share ?? 1, source);
  const reader = new ItemReader(scan, explain);
  for await (const item of items) {
    scan.begin(item);
    await reader.read(item);
  }
  return scan.report(options.target);
}

class Scan implements Listener {
  private readonly concerns = new Concerns();
  private readonly pixels = new PixelJudge(this.concerns);
  private readonly provenance: Provenance;
  private readonly text: TextJudge;
  private readonly headers: HeaderJudge;
  private readonly census: { elements: ValueCensus; others: ValueCensus };
  private readonly counted = new HashTable(SCAN_LIMITS.sourceEntries);
  private readonly notScanned: NotScanned[] = [];
  private readonly coverage = {
    ...{ files: 0, bytes: 0, patients: 0, series: 0, images: 0, archives: 0, sidecars: 0, tables: 0 },
    ...{ volumes: 0, containers: 0, not_scanned: 0, pixels_read: false },
  };
  private scanned = 0;
  private matched = 0;
  /** Of the item that is being read. */
  private profile?: ScanProfile;

  constructor(
    share: number,
    private readonly source?: SourceIndex,
  ) {
    this.census = { elements: new ValueCensus(share), others: new ValueCensus(share) };
    this.provenance = new Provenance(source);
    this.text = new TextJudge(this.concerns, source);
    this.headers = new HeaderJudge(this.concerns, this.text, this.provenance, source);
  }

  begin(item: ScanItem): void {
    if (item.kind !== 'file') return;
    this.profile = item.profile;
    this.coverage.files++;
    this.coverage.bytes += item.size;
    const voucher = item.entry?.origin?.vouched_by;
    if (voucher)
      this.concerns.add(
        {
          level: 'look',
          kind: 'vouched',
          where: `On the word of ${voucher}`,
          reason: 'It was stored, wholly or in part, without being de-identified. Read it.',
        },
        item.path,
      );
    if (item.entry && item.entry.version > 1)
      this.gap(
        'look',
        'Only the newest version of each file was read, and earlier ones can still be downloaded.',
        item.path,
      );
    if (item.entry?.deid_profile_id && !item.profile)
      this.gap(
        'look',
        'The profile version that made it could not be read. An admin’s scan has it.',
        item.path,
      );
  }

  header(path: string, header: Header): void {
    const { dataSet, fields, fingerprint } = header;
    const record = this.provenance.recordOf(dataSet, this.profile);
    const match = this.source?.match(header);
    this.scanned++;
    if (fingerprint.startsWith('image')) this.coverage.images++;
    if (this.isNew('patient', dataSet.text('PatientID'))) this.coverage.patients++;
    if (this.isNew('series', dataSet.text('SeriesInstanceUID'))) this.coverage.series++;
    if (match) this.matched++;
    else if (this.source)
      this.gap(
        'look',
        'No file of the source has the same pixels or numbering, so the source may be incomplete or the wrong one.',
        path,
      );

    this.census.elements.add(fields);
    this.provenance.observe(header);
    this.headers.judge(path, header, record, match);
    this.pixels.judge(path, header, record);
  }

  volume(path: string, volume: Volume): void {
    this.coverage.volumes++;
    this.fields(path, volume.fields);
    this.pixels.judgeVolume(path, volume);
  }

  fields(path: string, fields: Field[], format?: Format): void {
    if (format) this.coverage[format]++;
    this.census.others.add(fields);
    for (const field of fields) this.text.judgeOutside(field, path);
  }

  unread(problem: NotScanned, level: Level): void {
    this.coverage.not_scanned++;
    // A failure decides the exit code, so a few more of those are listed.
    if (this.notScanned.length < SCAN_LIMITS.listedFiles * (problem.status === 'failed' ? 2 : 1))
      this.notScanned.push(problem);
    // The position of a fault differs from file to file.
    this.concerns.add(
      { level, kind: 'unread', reason: problem.reason.replace(/ at byte \d+/, '') },
      problem.path,
    );
  }

  report(target: string): EvidenceReport {
    const { source, coverage } = this;
    this.headers.settle();
    this.text.settle();
    const head_scans = this.pixels.settle();
    if (coverage.files === 0) this.gap('finding', 'There are no files, so this is evidence of nothing.');
    if (source?.files === 0)
      this.gap('finding', 'Nothing in the source could be read, so nothing was compared.');
    else if (source?.unreadFiles)
      this.gap(
        'look',
        'Some files of the source could not be read, so their identifiers were not searched for.',
        '',
        source.unreadFiles,
      );
    if (source && !source.isWhole)
      this.gap('finding', 'The source has more values than one scan can hold. Scan it a part at a time.');
    if (source?.deidentifiedFiles)
      this.gap(
        'look',
        'Files of the source have been de-identified themselves, so their patients’ real identifiers were not searched for.',
        '',
        source.deidentifiedFiles,
      );
    for (const where of [...this.census.elements.unlistedText, ...this.census.others.unlistedText])
      this.concerns.add({ level: 'look', kind: 'coverage', where, reason: TOO_MUCH_TEXT }, target, null, 0);

    const concerns = this.concerns.list();
    return {
      verdict: concerns.some(({ level }) => level === 'finding')
        ? 'findings'
        : concerns.length > 0
          ? 'needs-look'
          : 'nothing-found',
      target,
      created: new Date().toISOString(),
      concerns,
      scanned: this.scanned,
      coverage,
      against: source
        ? {
            files: source.files,
            patients: source.patients,
            matched: this.matched,
            deidentified: source.deidentifiedFiles,
            not_scanned: source.unreadFiles,
          }
        : null,
      profiles: this.provenance.profiles(),
      treatments: this.provenance.treatments(),
      elements: this.census.elements.entries(),
      other_values: this.census.others.entries(),
      head_scans,
      not_scanned: this.notScanned,
    };
  }

  private gap(level: Level, reason: string, path = '', files = path ? 1 : 0): void {
    this.concerns.add({ level, kind: 'coverage', reason }, path, null, files);
  }

  private isNew(kind: string, value = ''): boolean {
    const { size } = this.counted;
    this.counted.set(keyOf(kind, value));
    return this.counted.size > size;
  }
}
