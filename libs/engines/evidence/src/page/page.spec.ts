import { SCAN_LIMITS } from '../limits';
import { scanForEvidence } from '../scan';
import { deidentify, image, itemsOf, scan } from '../spec-support';
import { renderPage } from './page';

const version = '1.0.0';

test('what the data holds stays text, and the page loads nothing', async () => {
  const hostile = `"'><script src=//a></script><img src=x>\u202e`;
  const report = await scan({
    [`${hostile}.dcm`]: image({
      SpecificCharacterSet: 'ISO_IR 192',
      PatientName: hostile,
      DeidentificationMethod: hostile,
    }),
    '1.json': JSON.stringify({ [hostile]: hostile }),
    [`${hostile}.pdf`]: '%PDF',
  });
  const page = renderPage({ ...report, target: hostile }, { version });
  expect(page).toContain('&#60;script');
  expect(page).not.toMatch(/<(script|img|link|iframe)|url\(|href="[^#]|\u202e/);
});

test('every image that may show text is listed', async () => {
  const names = [...'12345678'].map((number) => `us/${number}.dcm`);
  const page = renderPage(
    await scan(Object.fromEntries(names.map((name) => [name, image({ Modality: 'US' })]))),
    { version },
  );
  expect(names.filter((name) => !page.includes(`"path">${name}<`))).toEqual([]);
});

test('it opens with the verdict, says that pixels were not read, and ends with a place to sign', async () => {
  const page = renderPage(await scan(await deidentify({ a: image() }, { extends: 'basic' })), { version });
  expect(page).toMatch(/Nothing found<\/strong>[^]*Pixels were not read/);
  expect([...page.matchAll(/<h2>(.*?)</g)].map(([, title]) => title)).toEqual([
    ...['What was checked', 'Profile', 'What was done to each element', 'Values that remain'],
    ...['Redacted images', 'Head scans', 'Sign-off'],
  ]);
});

test('all free text is listed in full, and the verdict says that it has to be read', async () => {
  const texts = Array.from({ length: 150 }, (_, at) => `${'sag '.repeat(at === 0 ? 400 : 1)}slice ${at}`);
  const files = Object.fromEntries(texts.map((ImageComments, at) => [at, image({ ImageComments })]));
  const notes = texts.map((text) => `left ${text}`);
  const page = renderPage(await scan({ ...files, 'a.csv': `id,note\n1,${notes.join('\n1,')}` }), { version });
  expect([...texts, ...notes].filter((text) => !page.includes(`>${text}</code><small>`))).toEqual([]);
  expect(page).toContain('still has to read the free text');
});

test('text that is past the limit needs a look, and numbers do not', async () => {
  const limit = jest.replaceProperty(SCAN_LIMITS, 'distinctValues', 2);
  const { concerns } = await scan({ 'a.csv': 'side,size\nleft,1\nright,2\nboth,3\n' });
  limit.restore();
  expect(concerns).toMatchObject([{ level: 'look', kind: 'coverage', where: 'column "side"' }]);
});

test("a project's page has what was vouched for, held and withdrawn", async () => {
  const entry = { version: 1, tags: [], info: {}, origin: { vouched_by: 'curator' } };
  const report = await scanForEvidence(itemsOf({ 'labels.csv': 'side,size\nleft,1\n' }, { entry }), {
    target: 'p',
  });
  expect(report.verdict).toBe('needs-look');
  const project = {
    held: [{ import_id: 'i1', files: 3 }],
    withdrawals: [{ id: 'w1', created: '2026-01-02T03:04' }],
  };
  const page = renderPage({ ...report, project }, { version });
  expect(page).toMatch(/On the word of curator<.*labels\.csv/);
  expect(page).toMatch(/3 files in import i1[^]*1 withdrawal keeps.*2026-01-02: w1/);
});
