import { SiteConfig } from '@larmor/config';
import type { DicomSearchQuery } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { groupOf, keywordOf, readDicomUpTo, tagOf } from '@larmor/dicom';
import { dicomJsonOf, toDicomJson, type DicomJson } from '@larmor/dicom-net';
import {
  INSTANCE_KEYWORDS,
  searchDicom,
  type DicomHit,
  type DicomLevel,
  type DicomScope,
  type StoredInstance,
} from '@larmor/hierarchy';
import { SEARCH_ATTRIBUTES } from '@larmor/intake';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { InstanceReader } from './instance.reader';
import { requireJsonAccepted, sendJsonList, urlOf } from './responses';
import { readSearch, type Search } from './search-query';

const READS_AT_ONCE = 8;
const INDEXED: Record<DicomLevel, string[]> = {
  study: [
    ...SEARCH_ATTRIBUTES.study,
    'ModalitiesInStudy',
    'NumberOfStudyRelatedSeries',
    'NumberOfStudyRelatedInstances',
  ],
  series: [...SEARCH_ATTRIBUTES.series, 'NumberOfSeriesRelatedInstances'],
  instance: INSTANCE_KEYWORDS,
};
const LEVELS = Object.keys(INDEXED) as DicomLevel[];
const IMAGE_KEYS = ['Rows', 'Columns', 'BitsAllocated', 'NumberOfFrames'];

/** QIDO-RS (PS3.18 10.6). What the index lacks is read from a header: for a study or series, that of its first instance. */
@Injectable()
export class SearchService {
  constructor(
    private readonly db: Database,
    private readonly config: SiteConfig,
    private readonly access: AccessService,
    private readonly reader: InstanceReader,
  ) {}

  async search(
    level: DicomLevel,
    { caller, params, query }: { caller: Caller; params: DicomScope; query: DicomSearchQuery },
    reply: FastifyReply,
  ): Promise<void> {
    await this.access.project(caller, 'read data', params.id);
    requireJsonAccepted(reply);
    const search = readSearch(level, query);
    const hits = await searchDicom(this.db, level, params, search);
    const warnings = [
      ...(hits.length > search.limit ? ['There are additional results that can be requested.'] : []),
      ...(query.fuzzymatching === 'true'
        ? ['The fuzzymatching parameter is not supported. Only literal matching has been performed.']
        : []),
    ];
    if (warnings.length > 0)
      reply.header(
        'warning',
        warnings.map((text) => `299 larmor "${text}"`),
      );
    const page = hits.slice(0, search.limit);
    const describe = (hit: DicomHit): Promise<DicomJson> =>
      this.describe(level, params, search, { ...hit, id: params.id }, reply);
    async function* results(): AsyncGenerator<DicomJson> {
      while (page.length > 0) yield* await Promise.all(page.splice(0, READS_AT_ONCE).map(describe));
    }
    await sendJsonList(reply, results());
  }

  private async describe(
    level: DicomLevel,
    path: DicomScope,
    { included, includesAll }: Search,
    hit: DicomHit & DicomScope,
    reply: FastifyReply,
  ): Promise<DicomJson> {
    const reached = LEVELS.slice(0, LEVELS.indexOf(level) + 1);
    const indexed = reached.flatMap((each) => INDEXED[each]);
    // Of the levels that the path names, the UID is enough.
    const shown = reached.flatMap((each) =>
      path[each] && !includesAll ? INDEXED[each].slice(0, 1) : INDEXED[each],
    );
    const wanted = included.map((tag) => ({ tag, keyword: keywordOf(tag) ?? '' }));
    const keywords = [
      ...shown,
      ...wanted.map(({ keyword }) => keyword).filter((keyword) => indexed.includes(keyword)),
    ];
    const unindexed = [
      ...wanted.filter(({ keyword }) => !indexed.includes(keyword)).map(({ tag }) => tag),
      ...(level === 'instance' ? IMAGE_KEYS.map(tagOf) : []),
    ];
    return {
      ...(unindexed.length > 0 &&
        (await this.fromHeader(hit, includesAll && level === 'instance' ? undefined : unindexed, reply))),
      ...dicomJsonOf({
        ...Object.fromEntries(keywords.map((keyword) => [keyword, hit.attributes[keyword] ?? null])),
        SpecificCharacterSet: 'ISO_IR 192',
        InstanceAvailability: 'ONLINE',
        RetrieveURL: urlOf(this.config, reply, hit),
      }),
    };
  }

  /** Without `tags`, all of it. */
  private async fromHeader(
    hit: DicomHit & DicomScope,
    tags: number[] | undefined,
    reply: FastifyReply,
  ): Promise<DicomJson> {
    const instance = hit.blobKey ? (hit as StoredInstance) : (await this.reader.find(hit, 1))[0];
    const { dataSet } = await readDicomUpTo(
      this.reader.sourceOf(instance),
      tags ? Math.max(...tags.map(groupOf)) : 0xffff,
    );
    if (tags) dataSet.retain(({ tag }) => tags.includes(tag));
    return toDicomJson(dataSet, `${urlOf(this.config, reply, instance)}/bulk/`);
  }
}
