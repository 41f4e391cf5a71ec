// What `research` leaves of synthetic identifiers in real headers, and what it loses needlessly.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deidRun, TOOLS } from '../support/measure.mjs';
import { plantedNotes, score } from '../support/planted-text.mjs';

const SCRIPT = fileURLToPath(new URL('../support/plant_text.py', import.meta.url));
const NOTES = 3000;
const SURVIVORS_SHOWN = 20;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function python(...args) {
  return JSON.parse(
    execFileSync(join(TOOLS, 'python/bin/python'), [SCRIPT, ...args], { maxBuffer: 2 ** 28 }),
  );
}

/** Each text as it is written under `research`. */
async function cleaned(texts, source, home) {
  const [list, input, output] = ['texts.json', 'in', 'out'].map((name) => join(home, name));
  mkdirSync(input, { recursive: true });
  writeFileSync(list, JSON.stringify(texts));
  python('plant', list, source.folder, input);
  await deidRun(input, output, 'research', home, '--keep-paths', '--release-burned-in');
  const written = python('read', output, String(texts.length));
  if (written.includes(null)) throw new Error('A file was held, so its text cannot be judged.');
  return written;
}

export async function run({ source, scratch, report }) {
  for (const half of ['tuning', 'reported']) {
    const notes = [...plantedNotes(half, NOTES, Number(process.env.LARMOR_BENCH_SEED ?? 2026))];
    const written = await cleaned(
      notes.map(({ text }) => text),
      source,
      join(scratch, half),
    );
    const scores = notes.map((note, at) => ({ ...note, ...score(note, written[at]), written: written[at] }));
    const leaks = scores.filter(({ survivors }) => survivors.length > 0);
    const whole = leaks.filter(({ survivors, secrets }) => survivors.length === secrets.length);
    report.figure(`The ${half} half, of 1,000: written whole`, (1000 * whole.length) / NOTES, {
      atMost: 0,
      unit: '',
    });
    report.figure('  written whole or in part', (1000 * leaks.length) / NOTES, { atMost: 0, unit: '' });
    for (const leak of leaks.slice(0, SURVIVORS_SHOWN)) console.log(`      ${leak.text} -> ${leak.written}`);
    const kept = sum(scores.map(({ kept }) => kept)) / sum(notes.map(({ clinical }) => clinical.length));
    report.figure('  clinical words kept', 100 * kept, { atLeast: 90, unit: '%' });
  }

  const names = python('series-names');
  const written = await cleaned(names, source, join(scratch, 'names'));
  const unchanged = (some) =>
    (100 * some.filter((name) => written[names.indexOf(name)] === name).length) / some.length;
  report.figure(`${names.length} real series names, left unchanged`, unchanged(names), {
    atLeast: 98,
    unit: '%',
  });
  const short = names.filter((name) => !/\d{5}/.test(name));
  report.figure(`  the ${short.length} with no number of five digits`, unchanged(short), { unit: '%' });
}
