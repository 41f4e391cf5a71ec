import { loadProfile } from '@larmor/deid';
import { findTag, inFirstRepeatingGroup } from '@larmor/dicom';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../support/scratch';
import { DATA, deidRun, python } from './deid-support/outside';

const DEEP = 'SharedFunctionalGroupsSequence.0.DerivationImageSequence.0.PurposeOfReferenceCodeSequence.0.';
const FILES = ['big.dcm', 'explicit.dcm', 'implicit.dcm'];
const COLUMNS = {
  'retain-uids': 'rtnUIDsOpt',
  'retain-device-identity': 'rtnDevIdOpt',
  'retain-institution-identity': 'rtnInstIdOpt',
  'retain-patient-characteristics': 'rtnPatCharsOpt',
  'retain-full-dates': 'rtnLongFullDatesOpt',
  'retain-modified-dates': 'rtnLongModifDatesOpt',
  'clean-descriptors': 'cleanDescOpt',
  'clean-structured-content': 'cleanStructContOpt',
  'retain-safe-private': 'rtnSafePrivOpt',
};

let source, rows, before;
beforeAll(async () => {
  source = scratchFolder();
  const all = await python('plant_markers.py', join(DATA, 'ps3.15-table-e1-1.json'), source);
  before = await python('dump.py', source);
  rows = { all, planted: all.filter(({ number }) => number >>> 16 > 4) };
});

/** Calls `check` for each planted attribute, at the top level and three sequences deep, in each encoding. */
function eachPlanted(after, check) {
  for (const file of FILES) {
    for (const row of rows.planted) {
      for (const prefix of ['', DEEP]) {
        const path =
          prefix +
          (inFirstRepeatingGroup(row.number) === 0x50002500 || row.number >>> 24 === 0x60
            ? row.number.toString(16).toUpperCase()
            : row.keyword);
        expect(before[file]).toHaveProperty([path]);
        check(row, before[file][path], after[file][path], `${file} ${path}`);
      }
    }
  }
}

it('resolves every keyword of the table', () => {
  expect(rows.all).toHaveLength(620);
  expect(
    rows.all.filter(({ keyword, number }) => findTag(keyword) !== inFirstRepeatingGroup(number)),
  ).toEqual([]);
  const fields = rows.all.map(({ keyword }) => ({ name: keyword, remove: true }));
  expect(loadProfile(JSON.stringify({ dicom: { fields } })).dicom.fields).toHaveLength(620);
});

it('lets no marker survive basic, takes an action that the table allows, and keeps the rest', async () => {
  const { output, counts } = await deidRun(source, 'basic');
  expect(counts.done).toBe(3);
  const after = await python('dump.py', output);
  for (const file of FILES) {
    expect(readFileSync(join(output, file), 'latin1')).not.toMatch(
      /MARKER|19470419|114711|47114711|47\.4711|047Y/,
    );
    for (const prefix of ['', DEEP])
      expect(after[file]).toMatchObject({
        [`${prefix}Manufacturer`]: 'KEPT',
        [`${prefix}EchoTime`]: '30',
        [`${prefix}Rows`]: '2',
      });
  }

  const wrong = [];
  eachPlanted(after, ({ basicProfile, keyword, vr }, old, now, where) => {
    // Z allows a dummy as well as an empty value (PS3.15 E.1.1).
    const taken = now === undefined ? /X/ : now === '' || now === 0 ? /Z/ : /[DUZ]/;
    // The table keeps a dummy for the committee's name, which is valid only beside its approval number.
    const allowed = keyword === 'ClinicalTrialProtocolEthicsCommitteeApprovalNumber' ? 'Z' : basicProfile;
    if (!taken.test(allowed) || (vr !== 'SQ' && now === old)) wrong.push(where);
  });
  expect(wrong).toEqual([]);
});

it.each(Object.entries(COLUMNS))('keeps what %s keeps, and no more', async (option, column) => {
  const { output } = await deidRun(source, { extends: 'basic', options: [option] });
  const wrong = [];
  eachPlanted(await python('dump.py', output), (row, old, now, where) => {
    const isTimeOfDay = option === 'retain-modified-dates' && column in row && row.vr === 'TM';
    const isKept = row[column] === 'K' || isTimeOfDay;
    // The marker is no known word, so cleaning takes it out of any text.
    const isRight = row.vr === 'SQ' ? !row[column] || now === 1 : isKept === (now === old);
    const isShifted = row[column] !== 'C' || !/^D[AT]$/.test(row.vr) || /^19[34]\d{5}(114711)?$/.test(now);
    if (!isRight || !isShifted) wrong.push(where);
  });
  expect(wrong).toEqual([]);
});
