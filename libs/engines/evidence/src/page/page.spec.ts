import { deidentify, image, scan } from '../spec-support';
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
