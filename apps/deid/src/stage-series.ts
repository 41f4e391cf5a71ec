// Packs the instances of one series into a zip, and works out where that belongs.
import { ZipWriter } from '@larmor/archive';
import type { DataSet } from '@larmor/dicom';
import {
  acquisitionTime,
  containerKeysOf,
  DUPLICATE,
  earlier,
  embeddedLocalizers,
  isPathField,
  place,
  renderName,
  searchAttributes,
  storableName,
  storedUidsOf,
  verdictOn,
  type CompiledRule,
  type DicomTime,
  type StagedMember,
  type StoredUids,
} from '@larmor/intake';
import { isLastingFault } from '@larmor/storages';
import { UniqueNames } from '@larmor/text';
import { measure, prepareInstance, type Prepared } from './prepare';
import type { RawItem } from './stage-task';
import type { Workbench } from './workbench';

const RENAMED = 'Another instance has the same name, so this one was numbered.';

export async function stageSeries(bench: Workbench, rule: CompiledRule, items: RawItem[]): Promise<void> {
  const localizers = new Set(
    rule.settings.dicom_split_localizer ? embeddedLocalizers(items, ({ details }) => details.shape) : [],
  );
  await new SeriesPacker(
    bench,
    rule,
    items.filter((item) => !localizers.has(item)),
  ).stage(false);
  if (localizers.size > 0) await new SeriesPacker(bench, rule, [...localizers]).stage(true);
}

class SeriesPacker {
  private first?: { item: RawItem; header?: DataSet };
  private acquired?: DicomTime;
  private readonly members: { id: number; member: StagedMember; warnings: string[] }[] = [];
  private readonly duplicates: RawItem[] = [];
  private readonly identifiers = new Set<string>();
  private readonly sourceNames: string[] = [];
  private readonly attributes = new Map<string, Record<string, string>>();
  private readonly isBare: boolean;

  constructor(
    private readonly bench: Workbench,
    private readonly rule: CompiledRule,
    private readonly items: RawItem[],
  ) {
    this.isBare = items.length === 1 && rule.settings.zip_single === false;
  }

  async stage(isLocalizer: boolean): Promise<void> {
    const { bench, members, duplicates } = this;
    const blob = await bench.store(this.chunks());
    const { item, header } = this.first ?? {};
    const placed = item && place(this.rule, bench.toPlace(item, { header, acquired: this.acquired }));
    if (!placed || 'status' in placed || !item.source)
      return bench.finish(blob, placed && 'status' in placed ? placed : undefined, [
        ...members,
        ...duplicates,
      ]);
    const hold = bench.holdIfIdentifying(
      this.items,
      [...placed.sourceTexts, ...this.sourceNames],
      [...this.identifiers],
    );
    if (hold) return bench.finish(blob, hold, [...members, ...duplicates]);

    const { file } = placed.placement;
    const { group } = item.source;
    const zipName = isLocalizer
      ? storableName(file.name.replace(/(\.dicom)?\.zip$|$/i, ' - localizer$&'))
      : file.name;
    const placement = {
      ...placed.placement,
      file: { ...file, name: (this.isBare && members[0]?.member.name) || zipName },
      keys: containerKeysOf(item.source),
      series: {
        key: isLocalizer ? `${group} localizer` : group,
        zipName: this.isBare ? zipName : undefined,
        attributes: [...this.attributes.values()],
      },
    };
    await bench.finish(
      blob,
      placement,
      members.map((each) => ({ ...each, warnings: [...each.warnings, ...placed.warnings] })),
    );
    for (const duplicate of duplicates) bench.settle(duplicate, DUPLICATE);
  }

  private async *chunks(): AsyncGenerator<Buffer> {
    const [zip, names, seen] = [new ZipWriter(), new UniqueNames(), new Set<string>()];
    for await (const [item, source] of this.bench.sources(this.items)) {
      const instance = await prepareInstance(item, source, this.bench.deidentifier)
        .then(async (prepared) => ({ ...prepared, ...(await measure(prepared)) }))
        .catch((error) => verdictOn(error, isLastingFault));
      if ('status' in instance) {
        this.bench.settle(item, instance);
        continue;
      }
      const { size, crc, contentHash } = instance;
      if (seen.size === seen.add(item.source?.instance + contentHash).size) {
        this.duplicates.push(item);
        continue;
      }

      const preferredName = this.take(item, instance);
      const entry = { name: names.claim(preferredName), size, crc };
      if (this.isBare) yield* instance.chunks();
      const { offset } = this.isBare ? { offset: 0 } : yield* zip.member(entry, instance.chunks());
      const warnings = entry.name === preferredName ? instance.warnings : [...instance.warnings, RENAMED];
      this.members.push({
        id: item.id,
        member: { ...entry, offset, preferredName, contentHash, uids: this.index(instance) },
        warnings,
      });
    }
    if (!this.isBare) yield* zip.end();
  }

  /** A rule may put several series into one zip. */
  private index({ dataSet: header }: Prepared): StoredUids | undefined {
    const uids = header && storedUidsOf(header);
    if (uids && !this.attributes.has(uids.seriesUid))
      this.attributes.set(uids.seriesUid, searchAttributes(header));
    return uids;
  }

  /** Notes what an instance adds to the series' placement, and gives its name. */
  private take(
    item: RawItem,
    { name, dataSet: header, hasSourceName, changedIdentifiers }: Prepared,
  ): string {
    this.first ??= { item, header };
    this.acquired = earlier(this.acquired, header && acquisitionTime(header));
    for (const identifier of changedIdentifiers) this.identifiers.add(identifier);

    const template = this.rule.memberName;
    const file = this.bench.toPlace(item, { header, name });
    const placed = template?.fields.some((field) => /^(subject|session|acquisition)\./.test(field.name))
      ? place(this.rule, file)
      : undefined;
    const chosen =
      (template && renderName(template, file, placed && 'values' in placed ? placed.values : new Map())) ??
      storableName(name);
    if (
      this.bench.deidentifier &&
      (hasSourceName || template?.fields.some((field) => isPathField(field.name)))
    )
      this.sourceNames.push(chosen);
    return chosen;
  }
}
