import { inParallel } from '@larmor/concurrency';
import { readMigrationConfig } from '@larmor/config';
import { execFile } from 'node:child_process';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { s3Client } from '../../../libs/platform/storage/src/s3-client';
import { withClient } from '../../../libs/platform/db/src/connection';
import { filesContaining } from '../../support/files';
import { postgresProgram } from './postgres-server';
import { spansIn } from './span-collector';

/** What a test may see of a running cluster. To a TestSite it is what an EmbeddedServer is. */
export class ClusterView {
  contents = new Map();

  constructor(description) {
    Object.assign(this, description);
    this.key = this.env.LARMOR_ADMIN_KEY;
    this.config = readMigrationConfig(this.env).site;
    this.s3 = s3Client(this.config.storage);
    this.bucket = this.config.storage.bucket;
  }

  async query(sql, values) {
    return (await withClient(this.config.database.url, (client) => client.query(sql, values))).rows;
  }

  spans() {
    return spansIn(this.spanFile);
  }

  async blobKeys(prefix) {
    const objects = await this.s3.listObjectsV2(this.bucket, prefix, true).toArray();
    return objects
      .map(({ name }) => name)
      .filter((name) => !name.endsWith('/'))
      .sort();
  }

  async openUploads() {
    const { uploads } = await this.s3.listIncompleteUploadsQuery(this.bucket, '', '', '', '');
    return uploads.map(({ key }) => key);
  }

  /** Everywhere that holds this text: the bucket, a database dump, JetStream's files, logs, spans and metrics. */
  async placesHolding(marker) {
    const places = [
      ...filesContaining(this.natsStore, marker).map((path) => `JetStream: ${path}`),
      ...filesContaining(this.folder, marker),
    ];
    if ((await this.dump()).includes(marker)) places.push('the database');
    await inParallel(await this.blobKeys(''), 8, async (key) => {
      if (key.includes(marker) || (await this.contentOf(key))?.includes(marker))
        places.push(`the bucket: ${key}`);
    });
    for (const { name, opsUrl } of this.services)
      if ((await (await fetch(`${opsUrl}/metrics`)).text()).includes(marker))
        places.push(`the metrics of ${name}`);
    return places;
  }

  /** Blobs never change, so each is fetched once however often the bucket is searched. */
  contentOf(key) {
    const fetchBlob = () =>
      this.s3
        .getObject(this.bucket, key)
        .then(buffer)
        .catch((error) => {
          // A service may delete a blob between the listing and the read.
          if (error.code !== 'NoSuchKey') throw error;
        });
    if (!this.contents.has(key)) this.contents.set(key, fetchBlob());
    return this.contents.get(key);
  }

  async dump() {
    const { stdout } = await promisify(execFile)(postgresProgram('pg_dump'), [this.env.LARMOR_DATABASE_URL], {
      env: { PGPASSWORD: this.env.LARMOR_DATABASE_PASSWORD },
      maxBuffer: Infinity,
    });
    return stdout;
  }
}
