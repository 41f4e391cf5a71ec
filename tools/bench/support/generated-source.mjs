// Small generated files, for the cases that need many.
import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileStart, long, short } from './elements.mjs';
import { flushDisk } from './measure.mjs';

const FOLDERS_A_SUBJECT = 10;

/** Of 2 KB, besides any pixels. */
export function instance(subject, series, number, pixelBytes = 0) {
  return Buffer.concat([
    fileStart('1.2.840.10008.1.2.1'),
    short(0x00080016, 'UI', '1.2.840.10008.5.1.4.1.1.4'),
    short(0x00080018, 'UI', `1.2.3.${subject}.${series}.${number}`),
    short(0x00080060, 'CS', 'MR'),
    short(0x00100010, 'PN', `PHANTOM^N${subject}`),
    short(0x00100020, 'LO', `P${subject}`),
    short(0x0020000d, 'UI', `1.2.3.${subject}`),
    short(0x0020000e, 'UI', `1.2.3.${subject}.${series}`),
    short(0x00200011, 'IS', `${series}`),
    short(0x00200013, 'IS', `${number}`),
    short(0x00204000, 'LT', 'x'.repeat(2000)),
    ...(pixelBytes > 0 ? [long(0x7fe00010, 'OW', pixelBytes), randomBytes(pixelBytes)] : []),
  ]);
}

export function writeSource(home, count, filesAFolder, contentOf) {
  const root = join(home, 'source');
  for (let number = 0; number < count; number++) {
    const series = Math.floor(number / filesAFolder);
    const subject = Math.floor(series / FOLDERS_A_SUBJECT);
    const folder = join(root, `sub-${subject}`, 'visit', `scan-${series}`);
    if (number % filesAFolder === 0) mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${number}.dat`), contentOf(subject, series, number));
  }
  flushDisk();
  return root;
}
