import { bufferSource, buildDicom, readChunks } from '@larmor/dicom';
import { buffer } from 'node:stream/consumers';
import { describeOutgoing } from './outgoing-instance';

it('sends a stored file without the extra bytes after its last element', async () => {
  const whole = buildDicom({ SOPClassUID: '1.2.3', SOPInstanceUID: '1.2.4', PatientID: 'P1' });
  const { source } = await describeOutgoing(bufferSource(Buffer.concat([whole, Buffer.from('junk\n')])));
  expect(await buffer(readChunks(source))).toEqual(whole);
});
