import { inBatches } from '@larmor/concurrency';
import { SiteConfig } from '@larmor/config';
import { notFound, Problem } from '@larmor/contracts';
import {
  buildFileHeader,
  DicomError,
  isPixelData,
  readChunks,
  readDicom,
  readDicomUpTo,
  transferSyntaxOf,
  type ByteSource,
} from '@larmor/dicom';
import {
  elementAt,
  frameLayoutOf,
  readFrame,
  swapped,
  swapWidth,
  toDicomJson,
  type DicomJson,
  type FrameLayout,
} from '@larmor/dicom-net';
import type { DicomScope, StoredInstance } from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { InstanceReader } from './instance.reader';
import {
  namesTransferSyntax,
  negotiate,
  requireJsonAccepted,
  sendJsonList,
  sendParts,
  UNCOMPRESSED_BYTES,
  urlOf,
  type TypedPart,
} from './responses';

const READ_AHEAD = { files: 8, bytes: 16 * 1024 * 1024 };
const KEPT_LAYOUTS = 32;

interface Retrieval<More = unknown> {
  caller: Caller;
  params: DicomScope & More;
}

/** WADO-RS (PS3.18 10.4). */
@Injectable()
export class RetrieveService {
  /** A viewer asks for each frame by itself, and the header of a multi-frame image may be megabytes. */
  private readonly layouts = new Map<string, FrameLayout>();

  constructor(
    private readonly config: SiteConfig,
    private readonly access: AccessService,
    private readonly reader: InstanceReader,
  ) {}

  async instances(call: Retrieval, reply: FastifyReply): Promise<void> {
    const instances = await this.find(call);
    const toPart = (instance: StoredInstance): Promise<TypedPart> => asPart10(this.reader.sourceOf(instance));
    const first = await toPart(instances[0]);
    const wrapping = negotiate(reply, first, call.params.instance !== undefined);
    if (namesTransferSyntax(reply))
      for await (const part of readAhead(instances, toPart)) negotiate(reply, part, wrapping === 'bare');
    await sendParts(reply, wrapping, first, readAhead(instances, toPart));
  }

  async metadata(call: Retrieval, reply: FastifyReply): Promise<void> {
    const instances = await this.find(call);
    requireJsonAccepted(reply);
    const headerOf = async (instance: StoredInstance): Promise<DicomJson> =>
      toDicomJson(
        (await readDicom(this.reader.sourceOf(instance))).dataSet,
        `${urlOf(this.config, reply, instance)}/bulk/`,
      );
    await sendJsonList(reply, readAhead(instances, headerOf));
  }

  async frames(call: Retrieval<{ frames: string }>, reply: FastifyReply): Promise<void> {
    const [instance] = await this.find(call);
    await this.sendFrames(reply, instance, call.params.frames.split(',').map(Number));
  }

  async bulkData(call: Retrieval<{ element: string }>, reply: FastifyReply): Promise<void> {
    const [instance] = await this.find(call);
    const { dataSet, body } = await readDicom(this.reader.sourceOf(instance));
    const element = elementAt(dataSet, call.params.element.split('.'));
    if (!element || element.items) throw notFound('The instance has no such value.');
    if (element.undefinedLength && isPixelData(element.tag) && dataSet.elements.includes(element))
      return this.sendFrames(reply, instance);
    async function* content(start: number, end: number, width: number): AsyncGenerator<Buffer> {
      for await (const chunk of readChunks(body, start, end)) yield swapped(chunk, width);
    }
    const part = {
      ...UNCOMPRESSED_BYTES,
      size: element.length,
      content: content(element.valueStart, element.end, swapWidth(element)),
    };
    await sendParts(reply, negotiate(reply, part, true), part, [part]);
  }

  private async find({ caller, params }: Retrieval): ReturnType<InstanceReader['find']> {
    await this.access.project(caller, 'read data', params.id);
    return this.reader.find(params);
  }

  /** All of them, unless `numbers` are given. */
  private async sendFrames(reply: FastifyReply, instance: StoredInstance, numbers?: number[]): Promise<void> {
    const { body, layout } = await this.layoutOf(instance).catch((error: Error) =>
      Promise.reject(error instanceof DicomError ? new Problem(422, error.message) : error),
    );
    if (!layout) throw notFound('The instance has no pixel data.');
    if (numbers?.some((number) => number > layout.count))
      throw notFound(`The instance has no frame after number ${layout.count}.`);
    const indexes = numbers?.map((number) => number - 1) ?? [...Array(layout.count).keys()];
    const { mediaType, transferSyntax } = layout;
    const parts = indexes.map((index) => ({
      mediaType,
      transferSyntax,
      content: readFrame(body, layout, index),
    }));
    await sendParts(reply, negotiate(reply, layout, parts.length === 1), layout, parts);
  }

  private async layoutOf(instance: StoredInstance): Promise<{ body: ByteSource; layout?: FrameLayout }> {
    const [key, source] = [`${instance.blobKey} ${instance.offset}`, this.reader.sourceOf(instance)];
    if (this.layouts.has(key)) return { body: source, layout: this.layouts.get(key) };
    const file = await readDicom(source);
    const layout = await frameLayoutOf(file);
    if (layout && layout.count > 1 && !file.deflated) this.layouts.set(key, layout);
    const [oldest = ''] = this.layouts.keys();
    if (this.layouts.size > KEPT_LAYOUTS) this.layouts.delete(oldest);
    return { body: file.body, layout };
  }
}

async function* readAhead<T>(
  instances: StoredInstance[],
  read: (instance: StoredInstance) => Promise<T>,
): AsyncGenerator<T> {
  for await (const batch of inBatches(instances, READ_AHEAD)) yield* await Promise.all(batch.map(read));
}

/** A file that was stored as a bare data set gets the header that application/dicom requires. */
async function asPart10(source: ByteSource): Promise<TypedPart> {
  const { meta, dataSet, dataSetOffset } = await readDicomUpTo(source, 0x0008);
  const declared = meta.text('TransferSyntaxUID') ?? '';
  const transferSyntax = /^[\d.]+$/.test(declared) ? declared : transferSyntaxOf(dataSet.encoding);
  const isWhole = meta.elements[0]?.start === 132;
  const uid = (keyword: string): string | undefined => dataSet.text(keyword)?.replace(/[^!-~]/g, '');
  const header = isWhole
    ? Buffer.alloc(0)
    : buildFileHeader(transferSyntax, {
        MediaStorageSOPClassUID: uid('SOPClassUID'),
        MediaStorageSOPInstanceUID: uid('SOPInstanceUID'),
      });
  const start = isWhole ? 0 : dataSetOffset;
  async function* content(): AsyncGenerator<Buffer> {
    yield header;
    yield* readChunks(source, start);
  }
  return {
    mediaType: 'application/dicom',
    transferSyntax,
    size: header.length + source.size - start,
    content: content(),
  };
}
