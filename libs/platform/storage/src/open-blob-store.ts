import type { StorageConfig } from '@larmor/config';
import type { BlobStore } from './blob-store';
import { FolderBlobStore } from './folder-blob-store';

export async function openBlobStore(config: StorageConfig): Promise<BlobStore> {
  if (config.kind === 'folder') return new FolderBlobStore(config.root);
  const { S3BlobStore } = await import('./s3-blob-store');
  return new S3BlobStore(config);
}

/** For other buckets than the site's own. Loaded on demand, because the client is large. */
export async function loadS3(): Promise<typeof import('./s3-client') & typeof import('./s3-upload')> {
  return { ...(await import('./s3-client')), ...(await import('./s3-upload')) };
}
