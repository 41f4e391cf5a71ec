import { runningPostgresUrl } from '@larmor/db';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from 'pg';
import { startLarmor } from './cli';
import { copyPreparedSite, postgresPasswordOf, secretOf } from './database';
import { filesContaining, filesIn } from './files';
import { scratchFolder } from './scratch';
import { waitFor } from './wait';

/** What a test may see of an embedded site, from any process. */
export class EmbeddedView {
  constructor(description) {
    Object.assign(this, description);
  }

  get secret() {
    return secretOf(this.data);
  }

  /** A connection to its database, for the caller to end. */
  async connect() {
    const url = await runningPostgresUrl(join(this.data, 'postgres'), postgresPasswordOf(this.data));
    const client = new Client(url).on('error', () => undefined);
    await client.connect();
    return client;
  }

  /** For what the API does not show, or would take minutes to reach. */
  async query(sql, values) {
    const client = await this.connect();
    return (await client.query(sql, values).finally(() => client.end())).rows;
  }

  /** Everywhere in the site, its database's files and its log included, that holds this text. */
  async placesHolding(marker) {
    const log = this.logFile ? readFileSync(this.logFile, 'utf8') : this.log;
    return [...filesContaining(this.data, marker), ...(log.includes(marker) ? ['the log'] : [])];
  }

  async blobKeys(prefix) {
    return filesIn(join(this.data, 'store', prefix), { mayVanish: true }).map((path) => prefix + path);
  }
}

/** `larmor serve` in a process of its own. Given no folder, it begins as a copy of the prepared site, with its secret. */
export class EmbeddedServer extends EmbeddedView {
  log = '';

  constructor(data) {
    super({ data: data ?? join(scratchFolder(), 'site'), beginsPrepared: !data });
  }

  async start(env = {}, under) {
    if (this.beginsPrepared && !existsSync(this.data)) await copyPreparedSite(this.data);
    this.dicomPorts = [];
    const args = ['serve', '--data', this.data, '--port', '0', '--dicom-port', '0'];
    this.process = startLarmor(args, { env: { LARMOR_DICOM_QUIET_SECONDS: '0.5', ...env }, under });
    const { child, output } = this.process;
    child.stderr.on('data', (text) => (this.log += text));
    this.url = await waitFor('the site', () => {
      if (child.exitCode !== null) throw new Error(`serve ended: ${output.stderr}`);
      return /^Larmor is ready at (\S+)\n/m.exec(output.stdout)?.[1];
    });
    this.dicomPorts = [
      Number(await waitFor('the listener', () => /^DICOM: .* port (\d+)/m.exec(output.stderr)?.[1])),
    ];
    this.key = readFileSync(join(this.data, 'admin.key'), 'utf8').trim();
    return this;
  }

  stop(signal = 'SIGTERM') {
    this.process?.child.kill(signal);
    return this.process?.finished;
  }
}
