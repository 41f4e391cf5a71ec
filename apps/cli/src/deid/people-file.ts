// `deid.people`, beside the key: who is known under each patient ID on this computer, as keyed hashes.
// It is only ever added to. A line is `PATIENT VERSION JSON .`, and the first whole line with a version is the one
// that counts, so runs that go on at once need no lock, and a line that was cut short does no harm.
import type { Person } from '@larmor/intake';
import { closeSync, fstatSync, fsyncSync, mkdirSync, openSync, readSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';

export interface Entry {
  /** 0 if there is none. */
  version: number;
  json: string;
}

const NONE: Entry = { version: 0, json: '[]' };
const LINE = /^(\S+) (\d+) (\[.*\]) \.$/;
const CHUNK_BYTES = 2 ** 22;

export class PeopleFile {
  private readonly entries = new Map<string, Entry>();
  private readonly descriptor: number;
  private position = 0;
  private unfinishedLine = '';
  private isSynced = true;

  /** Throws what the system does, if it cannot be opened. */
  constructor(
    path: string,
    readonly isWritable: boolean,
  ) {
    if (isWritable) mkdirSync(dirname(path), { recursive: true });
    this.descriptor = openSync(path, isWritable ? 'a+' : 'r', 0o600);
  }

  latest(patient: string): Entry {
    this.catchUp();
    return this.entries.get(patient) ?? NONE;
  }

  /** False if another run got in first. */
  replace(patient: string, { version }: Entry, people: Person[]): boolean {
    const json = JSON.stringify(people);
    const line = `\n${patient} ${version + 1} ${json} .\n`;
    if (writeSync(this.descriptor, line) < line.length)
      throw Object.assign(new Error('The disk is full.'), { code: 'ENOSPC' });
    this.isSynced = false;
    const now = this.latest(patient);
    return now.version === version + 1 && now.json === json;
  }

  sync(): void {
    if (!this.isSynced) fsyncSync(this.descriptor);
    this.isSynced = true;
  }

  close(): void {
    this.sync();
    closeSync(this.descriptor);
  }

  private catchUp(): void {
    const { size } = fstatSync(this.descriptor);
    for (let count = -1; this.position < size && count !== 0; this.position += count) {
      const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - this.position));
      count = readSync(this.descriptor, chunk, 0, chunk.length, this.position);
      const lines = (this.unfinishedLine + chunk.toString('latin1', 0, count)).split(/\r?\n/);
      this.unfinishedLine = lines.pop() ?? '';
      for (const line of lines) {
        const [, patient, version, json] = LINE.exec(line) ?? [];
        if (patient && json && Number(version) > (this.entries.get(patient) ?? NONE).version)
          this.entries.set(patient, { version: Number(version), json });
      }
    }
  }
}
