import { execFileSync } from 'node:child_process';
import { fileOf } from '../support/files';
import { PYTHON } from '../support/outside';
import { dicomWebOf } from '../support/pacs';
import { instance } from '../support/scans';
import { useSite } from '../support/site';

const site = useSite();

const READ_ALL = `
import sys, zipfile
with zipfile.ZipFile(sys.argv[1]) as archive:
    for name in archive.namelist(): sys.stdout.buffer.write(archive.read(name))`;

it("gives a series that arrived out of order as a zip that unzip and Python's zipfile read in order", async () => {
  const project = await site.newProject();
  for (const numbers of [[4], [2, 5], [1], [3]])
    await dicomWebOf(project).store(numbers.map((number) => instance({ number })));
  const zip = fileOf('series.zip', await project.content((await project.files())[0]));

  const expected = Buffer.concat([1, 2, 3, 4, 5].map((number) => instance({ number })));
  expect(execFileSync('unzip', ['-p', zip])).toEqual(expected);
  expect(execFileSync(PYTHON, ['-c', READ_ALL, zip])).toEqual(expected);
});
