import { SiteSecret, type SiteConfig } from '@larmor/config';
import { openBlobStore, type BlobStore } from '@larmor/storage';
import { getPriority, setPriority } from 'node:os';
import { workerData } from 'piscina';

export interface ThreadContext {
  blobs: BlobStore;
  secret: SiteSecret;
}

const [YIELDS_BY, LOWEST_PRIORITY] = [10, 19];

let context: ThreadContext | undefined;

/** What a worker thread has of the site. It has no database: results go back to the main thread. */
export async function threadContext(): Promise<ThreadContext> {
  if (context) return context;
  // So that the API comes first when the cores are busy. Only on Linux does this spare the rest of the process.
  if (process.platform === 'linux') setPriority(Math.min(LOWEST_PRIORITY, getPriority() + YIELDS_BY));
  const config = workerData as SiteConfig;
  return (context = { blobs: await openBlobStore(config.storage), secret: new SiteSecret(config.secret) });
}
