// Packs the instances of one series into a zip, and works out where that belongs.
import { ZipWriter } from '@larmor/archive';
import { groupBy } from '@larmor/concurrency';
import { readBriefHeader } from '@larmor/dicom';
import { UniqueNames } from '@larmor/text';
import { checkLabels } from './check-labels';
import { cleanInstance, cleanMembers, type CleanFile } from './clean-file';
import { acquisitionTime, earlier, type DicomTime } from './dicom-defaults';
import { isPathField } from './import-fields';
import type { CompiledRule } from './import-rule';
import { embeddedLocalizers } from './localizer';
import { place, renderName, storableName } from './place';
import { searchAttributes, storedUidsOf } from './search-attributes';
import { containerKeysOf, type StagedMember, type StoredUids } from './staging';
import { toPlace, withdraw, type Staging, type UnitFile } from './unit';
import { DistinctValues } from './varying-values';
import { DUPLICATE, verdictOn } from './verdict';

const RENAMED = 'Another instance has the same name, so this one was numbered.';

export async function stageSeries<File extends UnitFile, Stored>(
  rule: CompiledRule,
  files: File[],
  staging: Staging<File, Stored>,
): Promise<void> {
  for (const theirs of await byPerson(files, staging)) {
    const localizers = new Set(
      rule.settings.dicom_split_localizer ? embeddedLocalizers(theirs, ({ details }) => details.shape) : [],
    );
    const others = theirs.filter((file) => !localizers.has(file));
    await new SeriesPacker(rule, others, staging).stage(false);
    if (localizers.size > 0) await new SeriesPacker(rule, [...localizers], staging).stage(true);
  }
}

/** A unit has one patient ID, but two people under one series UID must never share a zip. */
async function byPerson<File extends UnitFile>(
  files: File[],
  { read, settings: { deidentifier, personOf, isLastingFault } }: Staging<File, unknown>,
): Promise<File[][]> {
  if (!deidentifier || !personOf || files.length === 1) return [files];
  const marks = new Map<File, string | undefined>();
  for await (const { file, content } of read(files)) {
    try {
      marks.set(file, personOf((await readBriefHeader(content)).dataSet));
    } catch (error) {
      // A fault of the file is reported when it is staged. Any other is thrown on.
      verdictOn(error, isLastingFault);
      marks.set(file, undefined);
    }
  }
  // A reader may leave a file out, and has then told the sink of it.
  return [...groupBy([...marks.keys()], (file) => marks.get(file)).values()];
}

class SeriesPacker<File extends UnitFile, Stored> {
  private first?: { file: File; instance: CleanFile };
  private acquired?: DicomTime;
  private readonly parts: { file: File; member: StagedMember; warnings: string[] }[] = [];
  private readonly duplicates: File[] = [];
  private readonly identifiers = new Set<string>();
  private readonly sourceNames: string[] = [];
  private readonly attributes = new Map<string, Record<string, string>>();
  private readonly values = new DistinctValues();
  private readonly isBare: boolean;

  constructor(
    private readonly rule: CompiledRule,
    private readonly files: File[],
    private readonly staging: Staging<File, Stored>,
  ) {
    this.isBare = files.length === 1 && rule.settings.zip_single === false;
  }

  async stage(isLocalizer: boolean): Promise<void> {
    const { parts, duplicates } = this;
    const { sink, settings } = this.staging;
    const stored = await sink.write(this.chunks());
    if (!this.first) return withdraw(sink, stored);
    const { file: firstFile, instance: first } = this.first;
    const { source } = firstFile;
    if (!source) throw new Error('An instance was put into a series without its keys.');

    const taken = [...parts.map(({ file }) => file), ...duplicates];
    const placed = place(
      this.rule,
      toPlace(firstFile, settings, { header: first.dataSet, acquired: this.acquired }),
    );
    if ('status' in placed) return withdraw(sink, stored, taken, placed);
    const hold = checkLabels(this.files, [...placed.sourceTexts, ...this.sourceNames], [...this.identifiers]);
    if (hold) return withdraw(sink, stored, taken, hold);

    const { file } = placed.placement;
    const zipName = isLocalizer
      ? storableName(file.name.replace(/(\.dicom)?\.zip$|$/i, ' - localizer$&'))
      : file.name;
    const placement = {
      ...placed.placement,
      file: {
        ...file,
        name: (this.isBare && parts[0]?.member.name) || zipName,
        varying: this.values.beyond(),
      },
      keys: containerKeysOf(source),
      series: {
        key: isLocalizer ? `${source.group} localizer` : source.group,
        zipName: this.isBare ? zipName : undefined,
        attributes: [...this.attributes.values()],
      },
    };
    sink.keep({
      stored,
      first,
      placement,
      parts: parts.map((part) => ({ ...part, warnings: [...part.warnings, ...placed.warnings] })),
    });
    for (const duplicate of duplicates) sink.stop(duplicate, DUPLICATE);
  }

  private async *chunks(): AsyncGenerator<Buffer> {
    const [zip, names, seen] = [new ZipWriter(), new UniqueNames(), new Set<string>()];
    for await (const [file, instance] of cleanMembers(this.files, cleanInstance, this.staging)) {
      const { size, crc, contentHash } = instance;
      if (seen.size === seen.add(file.source?.instance + contentHash).size) {
        this.duplicates.push(file);
        continue;
      }

      const preferredName = this.take(file, instance);
      const entry = { name: names.claim(preferredName), size, crc };
      if (this.isBare) yield* instance.chunks();
      const { offset } = this.isBare ? { offset: 0 } : yield* zip.member(entry, instance.chunks());
      const warnings = entry.name === preferredName ? instance.warnings : [...instance.warnings, RENAMED];
      this.parts.push({
        file,
        member: { ...entry, offset, preferredName, contentHash, uids: this.index(instance) },
        warnings,
      });
    }
    if (!this.isBare) yield* zip.end();
  }

  /** A rule may put several series into one zip. */
  private index({ dataSet: header }: CleanFile): StoredUids | undefined {
    const uids = header && storedUidsOf(header);
    if (uids && !this.attributes.has(uids.seriesUid))
      this.attributes.set(uids.seriesUid, searchAttributes(header));
    return uids;
  }

  /** Notes what an instance adds to the series' placement, and gives its name. */
  private take(file: File, instance: CleanFile): string {
    const { name, dataSet: header, hasSourceName, changedIdentifiers } = instance;
    const { settings } = this.staging;
    this.first ??= { file, instance };
    this.acquired = earlier(this.acquired, header && acquisitionTime(header));
    if (header) this.values.addInstance(header);
    for (const identifier of changedIdentifiers) this.identifiers.add(identifier);

    const template = this.rule.memberName;
    const member = toPlace(file, settings, { header, name });
    const placed = template?.fields.some((field) => /^(subject|session|acquisition)\./.test(field.name))
      ? place(this.rule, member)
      : undefined;
    const chosen =
      (template && renderName(template, member, placed && 'values' in placed ? placed.values : new Map())) ??
      storableName(name);
    if (settings.deidentifier && (hasSourceName || template?.fields.some((field) => isPathField(field.name))))
      this.sourceNames.push(chosen);
    return chosen;
  }
}
