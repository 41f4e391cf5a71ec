import { run } from '../spec-support';

const STORAGE = '1.2.840.10008.5.1.4.1.1.';
const basic = async (elements) => (await run('extends: basic', elements)).dataSet;

it("gives a presentation state's creation a dummy, and removes it from other classes", async () => {
  const created = { PresentationCreationDate: '20230517', PresentationCreationTime: '101500' };
  const state = await basic({ SOPClassUID: `${STORAGE}11.1`, ...created });
  expect(Object.keys(created).map((keyword) => state.text(keyword))).toEqual(['19000101', '000000']);
  expect(
    (await basic({ SOPClassUID: `${STORAGE}4`, ...created })).get('PresentationCreationDate'),
  ).toBeUndefined();
});

it('goes by the sequence that an attribute is in', async () => {
  const dataSet = await basic({
    RequestedProcedureID: 'R1',
    ReferencedRequestSequence: [{ RequestedProcedureID: 'R1' }],
  });
  expect(dataSet.get('RequestedProcedureID')).toBeUndefined();
  expect(dataSet.items('ReferencedRequestSequence')[0].get('RequestedProcedureID').length).toBe(0);
});

it("empties an animal's responsible person, and removes a human's", async () => {
  const ResponsiblePerson = 'Quillfeather^Ottoline';
  expect(
    (await basic({ ResponsiblePerson, PatientSpeciesDescription: 'dog' })).get('ResponsiblePerson').length,
  ).toBe(0);
  expect((await basic({ ResponsiblePerson })).get('ResponsiblePerson')).toBeUndefined();
});

it('removes a shutter with the overlay that draws it, and no other', async () => {
  const bitmap = await basic({
    ShutterShape: 'BITMAP',
    ShutterOverlayGroup: 0x6000,
    ShutterPresentationValue: 0,
  });
  expect(bitmap.elements.filter(({ tag }) => tag >>> 16 === 0x0018)).toEqual([]);
  expect((await basic({ ShutterShape: 'CIRCULAR' })).text('ShutterShape')).toBe('CIRCULAR');
});

it('gives a required date that cannot be shifted a dummy', async () => {
  const { json, warnings } = await run('extends: research', { ContentDate: '17 May', StudyDate: '17 May' });
  expect(json.ContentDate).toBe('19000101');
  expect(warnings).toEqual([
    'StudyDate (0008,0020) was emptied, because its value is not valid.',
    'ContentDate (0008,0023) was given a dummy, because its value is not valid.',
  ]);
});
