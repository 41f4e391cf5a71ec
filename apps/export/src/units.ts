import { EXPORT_WORK_PREFIX } from '@larmor/storage';
import { randomUUID } from 'node:crypto';

const UNIT = { files: 250, bytes: 256 * 1024 * 1024 };

export function workPrefix(runId: string): string {
  return `${EXPORT_WORK_PREFIX}${runId}/`;
}

/** Splits files into batches that replicas can share. */
export class Units {
  readonly ids: string[] = [];
  private files = Infinity;
  private bytes = 0;

  assign(size: number): string {
    if (this.files >= UNIT.files || this.bytes >= UNIT.bytes) {
      this.ids.push(randomUUID());
      [this.files, this.bytes] = [0, 0];
    }
    [this.files, this.bytes] = [this.files + 1, this.bytes + size];
    return this.ids.at(-1) ?? '';
  }
}
