// Starts services. Each is a Nest application of its own, whether it shares this process or has it to itself.
import 'reflect-metadata';
import { BusServer, PassErrorsToBus } from '@larmor/bus';
import { readJobSettings } from '@larmor/config';
import type { WorkerName } from '@larmor/contracts';
import { BatchModule } from '@larmor/batch-service';
import { DatasetModule } from '@larmor/dataset-service';
import { DeidModule } from '@larmor/deid-service';
import { ExportModule } from '@larmor/export-service';
import { GatewayModule, startGateway } from '@larmor/gateway-service';
import { HierarchyModule } from '@larmor/hierarchy-service';
import { IngestModule } from '@larmor/ingest-service';
import { recordSiteAddress } from '@larmor/jobs';
import type { INestMicroservice, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { AddressInfo } from 'node:net';
import { onPlatform, type Platform } from './platform';

const WORKER_MODULES: Record<WorkerName, Type> = {
  ingest: IngestModule,
  deid: DeidModule,
  hierarchy: HierarchyModule,
  export: ExportModule,
  batch: BatchModule,
  dataset: DatasetModule,
};

export const WORKER_NAMES = Object.keys(WORKER_MODULES) as WorkerName[];

const NEST_OPTIONS = { logger: false, abortOnError: false } as const;

export interface RunningServices {
  /** The gateway's, if it is among them. */
  port?: number;
  /** Finishes the requests and events under way first. */
  stop(): Promise<void>;
}

export async function startServices(
  platform: Platform,
  workerNames: WorkerName[],
  gatewayAddress?: { host: string; port: number },
): Promise<RunningServices> {
  const workers = await Promise.all(workerNames.map((name) => startWorker(platform, name)));
  const gateway =
    gatewayAddress && (await startGateway(onPlatform(GatewayModule, platform), gatewayAddress, NEST_OPTIONS));
  const listening = gateway?.getHttpServer().address() as AddressInfo | undefined;
  if (listening) await recordSiteAddress(platform.db, ownUrl(listening.address, listening.port));
  await platform.events.start();
  return {
    port: listening?.port,
    async stop() {
      const closing = Promise.all([gateway?.close(), platform.events.drain()]);
      platform.stopping.abort();
      await closing;
      await Promise.all(workers.map((worker) => worker.close()));
    },
  };
}

async function startWorker(platform: Platform, name: WorkerName): Promise<INestMicroservice> {
  const { threads } = platform.config.tuning;
  // One more than the threads, so that they have work while another handler waits on the database.
  const concurrency = name === 'batch' ? (readJobSettings(process.env).slots ?? threads) : threads + 1;
  const strategy = new BusServer(name, platform.events, concurrency);
  const worker = await NestFactory.createMicroservice(onPlatform(WORKER_MODULES[name], platform), {
    ...NEST_OPTIONS,
    strategy,
  });
  await worker.useGlobalFilters(new PassErrorsToBus()).listen();
  return worker;
}

export function urlAt(host: string, port: number): string {
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** Where this computer reaches a server that listens on `host`, which may stand for all of its addresses. */
export function ownUrl(host: string, port: number): string {
  return urlAt({ '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host, port);
}
