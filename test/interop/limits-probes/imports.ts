import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { deflatedZipOf, tarOf, zipOf } from '../../support/archives';
import { dicomWebOf } from '../../support/pacs';
import { instance } from '../../support/scans';
import { deidOutcomes, DONE, failed, MB, naming } from '../limits-support/capped';
import { gzipOf, letters, many, times, zipThatDeclares } from '../limits-support/inputs';
import { probesOf } from '../limits-support/page';
import { importAsOneUpload } from '../limits-support/upload';

export function probeImports(site) {
  let project;
  beforeEach(async () => (project = await site.newProject()));

  const imported = (files) => importAsOneUpload(project, files);

  describe('imports', () => {
    const probe = probesOf('Imports');

    async function expectOnSiteAndLocally(files, outcomes) {
      expect(await project.itemsOf(await imported(files))).toMatchObject(outcomes);
      expect(await deidOutcomes(files, 'dicom: {salt: s}\nzip: {}')).toMatchObject(outcomes);
    }

    probe('One upload request', async (count) => {
      const { id, counts } = await imported(
        Object.fromEntries(times(count + 1, (index) => [`f${index}`, ''])),
      );
      const { items } = await site.client.listImportItems({ params: { id }, query: { status: 'failed' } });
      expect([counts.skipped, items]).toEqual([count, [failed(count, 'files')]]);
    });

    probe('Label from a header or path', async (length) => {
      await imported({ a: instance({ PatientID: letters(length + 1) }) });
      expect(await project.paths('subject')).toEqual([letters(length)]);
    });

    probe('`file.info.header.dicom`', async (bytes, items, valueBytes) => {
      const file = instance({
        ImageComments: letters(valueBytes),
        PatientComments: letters(valueBytes + 2),
        ReferencedImageSequence: many(items + 1, { CodeValue: 'a' }),
        ContentSequence: many(items, { TextValue: letters(valueBytes) }),
      });
      await imported({ file });
      const [{ id }] = await project.files();
      const { dicom } = (await site.client.getFile({ params: { id } })).info.header;
      expect([dicom.ImageComments.length, dicom.PatientComments]).toEqual([valueBytes, undefined]);
      expect(dicom.ReferencedImageSequence).toHaveLength(items);
      expect(dicom.ContentSequence.filter(({ TextValue }) => TextValue)).toHaveLength(
        Math.floor(bytes / valueBytes) - 1,
      );
      expect((await project.instances()).map(([, stored]) => stored.equals(file))).toEqual([true]);
    });

    probe('Archive nesting', async (depth) => {
      const nest = async (left, inner) =>
        left === 0 ? inner : zipOf({ inner: await nest(left - 1, inner) });
      await expectOnSiteAndLocally(
        {
          edge: await nest(depth, instance()),
          past: await nest(depth + 1, instance({ number: 2 })),
          tar: await nest(depth - 1, gzipSync(await tarOf({ inner: instance({ number: 3 }) }))),
        },
        { past: failed(depth, 'deep'), tar: failed(depth, 'deep') },
      );
      expect(await project.instances()).toHaveLength(1);
      const local = { edge: await nest(depth, instance()), past: await nest(depth + 1, instance()) };
      expect((await deidOutcomes(local, 'dicom: {salt: s}')).edge).toEqual(DONE);
    });

    probe('Archive members', async (count) => {
      await expectOnSiteAndLocally(
        { 'past.zip': await zipThatDeclares(count + 1) },
        { 'past.zip': failed(count, 'members') },
      );
    });

    probe('Path of a member of a tar', async (length) => {
      await expectOnSiteAndLocally(
        { 'past.tar': await tarOf({ [letters(length + 1)]: instance() }) },
        { 'past.tar': failed(length, 'characters') },
      );
    });

    probe('Archive expansion', async (ratio, bytes) => {
      const content = randomBytes(6 * MB);
      const { length } = await deflatedZipOf('a', content);
      const tooMuch = failed(ratio, 'times', bytes / 2 ** 30, 'GB');
      // A size that is allowed is then found to be untrue.
      await expectOnSiteAndLocally(
        {
          'small-edge.zip': await deflatedZipOf('a', instance(), bytes),
          'small.zip': await deflatedZipOf('a', instance(), bytes + 1),
          'large-edge.zip': await deflatedZipOf('a', content, ratio * length),
          'large.zip': await deflatedZipOf('a', content, ratio * length + 1),
        },
        {
          'small-edge.zip': failed('damaged'),
          'small.zip': tooMuch,
          'large-edge.zip': failed('damaged'),
          'large.zip': tooMuch,
        },
      );
      if (!process.env.LARMOR_TEST_EXHAUSTIVE) return;
      expect(await project.itemsOf(await imported({ 'real.gz': gzipOf(instance(), bytes) }))).toEqual({
        'real.gz': tooMuch,
      });
    });
  });

  describe('DICOMweb', () => {
    const probe = probesOf('DICOMweb');

    async function store(parts, boundary = 'b') {
      const pieces = parts.flatMap(([headers, content]) => [
        `--${boundary}\r\n${headers}\r\n\r\n`,
        content,
        '\r\n',
      ]);
      const response = await dicomWebOf(project).call('/studies', {
        method: 'POST',
        headers: { 'content-type': `multipart/related; type="application/dicom"; boundary=${boundary}` },
        body: Buffer.concat([...pieces, `--${boundary}--\r\n`].map((piece) => Buffer.from(piece))),
      });
      return [response.status, (await response.json()).detail];
    }
    const TYPE = 'Content-Type: application/dicom';

    probe('Parts of a STOW-RS request', async (count) => {
      expect(await store(many(count + 1, [TYPE, 'x']))).toEqual([413, naming(count, 'parts')]);
    });

    probe('Headers of a part', async (bytes) => {
      const part = (size) => [`${TYPE}\r\nX: `.padEnd(size, 'x'), instance()];
      expect(await store([part(bytes - 2)])).toEqual([200, undefined]);
      expect(await store([part(bytes + 1)])).toEqual([400, naming('headers', bytes / 1024, 'KB')]);
    });

    probe('Multipart boundary', async (length) => {
      expect(await store([[TYPE, instance()]], letters(length))).toEqual([200, undefined]);
      expect(await store([[TYPE, instance()]], letters(length + 1))).toEqual([
        400,
        naming(length, 'characters'),
      ]);
    });

    probe('Page of a QIDO-RS search', async (count) => {
      await imported(Object.fromEntries(times(count + 1, (number) => [`i${number}`, instance({ number })])));
      const web = dicomWebOf(project);
      expect(await web.json(`/instances?limit=${count + 1}`)).toHaveLength(count);
      expect(await web.json(`/instances?offset=${count}`)).toHaveLength(1);
    });
  });
}
