import { inParallel } from '@larmor/concurrency';
import { SiteConfig } from '@larmor/config';
import { API_PREFIX, badRequest, DICOM_JSON, Problem } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { DicomError, readDicomUpTo } from '@larmor/dicom';
import {
  MultipartError,
  parseMediaType,
  readMultipart,
  stringifyDicomJson,
  type Part,
} from '@larmor/dicom-net';
import { seriesIn, type DicomScope } from '@larmor/hierarchy';
import {
  abandonImport,
  addPack,
  listImportItems,
  openReceipt,
  packedSource,
  packFiles,
  sealImport,
  type Pack,
} from '@larmor/imports';
import { recordJobImport } from '@larmor/jobs';
import { getRun, lockRun } from '@larmor/runs';
import { BlobStore, newIncomingKey } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { setTimeout as sleep } from 'node:timers/promises';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requireJsonAccepted, urlOf } from './responses';
import { storeOutcome, type SentInstance, type StoredItem } from './store-outcome';

const MOST_PARTS = 100_000;
const WAIT_MS = 10 * 60_000;
const READS_AT_ONCE = 8;
const OTHER_STUDY = {
  status: 'failed',
  code: 'other-study',
  reason: 'It is not of the study that the request names.',
} as const;

/** STOW-RS (PS3.18 10.5). A request is one import, and is answered once that has ended. */
@Injectable()
export class StoreService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly config: SiteConfig,
    private readonly access: AccessService,
  ) {}

  async store(
    { caller, params }: { caller: Caller; params: DicomScope },
    reply: FastifyReply,
  ): Promise<void> {
    await this.access.project(caller, 'import data', params.id);
    const boundary = boundaryOf(reply.request);
    requireJsonAccepted(reply);
    const { id } = await openReceipt(this.db, {
      via: 'stow',
      title: 'STOW-RS',
      projectId: params.id,
      ownerId: caller.id,
    });
    if (caller.job) await recordJobImport(this.db, caller.job.id, id);
    const sent = await this.receive(id, readMultipart(reply.request.raw, boundary), params.study).catch(
      async (error: Error) => {
        const refusal =
          error instanceof MultipartError
            ? badRequest(`The body cannot be read: ${error.message}. Nothing was stored.`)
            : error;
        await this.db.inTransaction(async (tx) =>
          abandonImport(tx, await lockRun(tx, id), 'refused', 'The request was not received whole.'),
        );
        // The rest of the body stays unread, so the connection is of no further use.
        reply.header('connection', 'close');
        throw refusal;
      },
    );
    await this.awaitEnd(id, reply);
    const items = await this.storedItems(id);
    const { status, body } = storeOutcome(items, sent, (scope) =>
      urlOf(this.config, reply, { ...scope, id: params.id }),
    );
    await reply
      .status(status)
      .header('link', `<${API_PREFIX}/imports/${id}>; rel="related"`)
      .type(DICOM_JSON)
      .send(Buffer.from(stringifyDicomJson(body)));
  }

  /** By each part's path in the report. */
  private async receive(
    runId: string,
    parts: AsyncIterable<Part>,
    study?: string,
  ): Promise<Map<string, SentInstance>> {
    const sent = new Map<string, SentInstance>();
    async function* numbered(): AsyncGenerator<Part & { path: string }> {
      let count = 0;
      for await (const part of parts) {
        if (++count > MOST_PARTS)
          throw new Problem(413, `A request can have ${MOST_PARTS} parts. Nothing was stored.`);
        yield { ...part, path: `part ${count}` };
      }
      if (count === 0) throw new MultipartError('it has no parts');
    }
    for await (const pack of packFiles(this.blobs, () => newIncomingKey(runId), numbered())) {
      await this.identify(pack, sent, study);
      await this.db.inTransaction(async (tx) => {
        await lockRun(tx, runId);
        await addPack(tx, runId, pack);
      });
    }
    await this.db.inTransaction(async (tx) => sealImport(tx, await lockRun(tx, runId)));
    return sent;
  }

  private async storedItems(runId: string): Promise<StoredItem[]> {
    const items = await listImportItems(this.db, await getRun(this.db, runId), { limit: MOST_PARTS });
    const series = await seriesIn(this.db, [...new Set(items.flatMap(({ fileId }) => fileId ?? []))]);
    const studies = new Map(series.map(({ fileId, seriesUid, studyUid }) => [fileId + seriesUid, studyUid]));
    return items.map(({ path, status, code = null, fileId, uids }) => ({
      ...{ path, status, code },
      ...(uids && {
        study: studies.get(fileId + uids.seriesUid),
        series: uids.seriesUid,
        instance: uids.uid,
      }),
    }));
  }

  private identify({ blob, files }: Pack, sent: Map<string, SentInstance>, study?: string): Promise<void> {
    return inParallel(files, READS_AT_ONCE, async (file) => {
      try {
        const { dataSet } = await readDicomUpTo(packedSource(this.blobs, blob.key, file), 0x0020);
        const uid = (keyword: string): string | undefined => dataSet.text(keyword)?.slice(0, 64);
        sent.set(file.path, { sopClass: uid('SOPClassUID'), uid: uid('SOPInstanceUID') });
        if (study !== undefined && dataSet.text('StudyInstanceUID') !== study) file.unsent = OTHER_STUDY;
      } catch (error) {
        if (!(error instanceof DicomError)) throw error;
        // Also an archive, which an import would otherwise unpack.
        file.unsent = { status: 'failed', code: 'unreadable-dicom', reason: error.message };
      }
    });
  }

  /** Success is never claimed before it is known, since the client may then delete its copy. */
  private async awaitEnd(id: string, reply: FastifyReply): Promise<void> {
    for (const started = Date.now(); Date.now() - started < WAIT_MS && !reply.raw.destroyed;) {
      const { finishedAt, error } = await getRun(this.db, id);
      if (finishedAt) return;
      if (error) break;
      await sleep(Math.min(1000, 20 + (Date.now() - started) / 20));
    }
    throw new Problem(503, `The import ${id} has not ended yet. Sending the instances again does no harm.`);
  }
}

function boundaryOf({ headers }: FastifyRequest): string {
  const { essence, parameters } = parseMediaType(headers['content-type']) ?? {};
  if (
    essence !== 'multipart/related' ||
    (parameters?.get('type')?.toLowerCase() ?? 'application/dicom') !== 'application/dicom'
  )
    throw new Problem(415, 'Send multipart/related; type="application/dicom".');
  const boundary = parameters?.get('boundary');
  if (!boundary || boundary.length > 200)
    throw badRequest('Content-Type: it needs a boundary, of at most 200 characters.');
  return boundary;
}
