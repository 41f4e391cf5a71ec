// Tells what a DICOM element, a column or a key is for.
import { familyOf, kindOfText } from '@larmor/deid';
import {
  DataSet,
  EXPLICIT_LITTLE,
  findTag,
  isPrivate,
  keywordOf,
  standardEntry,
  traitsOf,
  type Vr,
} from '@larmor/dicom';
import type { Role } from './field';

const CONTACT = /Address|Telephone|Telecom|Phone|Residence|Location|^GPS/;
const OF_TEXT = { typed: 'description', technical: 'text', fixed: 'fixed' } as const;
const NO_ITEM = new DataSet(EXPLICIT_LITTLE);

/** For the columns and keys that people make up, in lower case and with `_` between words. The first match wins. */
const BY_WORDS: [Role, RegExp][] = [
  ['birth-date', /(^|_)(dob|born|birth_?(date|day)|date_?of_?birth|geburtsdatum)(_|$)/],
  ['age', /(^|_)age(_(at_\w+|in_years|years?|yrs?))?$/],
  [
    'contact',
    /(^|_)(address|street|city|zip(_?code)?|post(al)?_?code|(tele)?phone|mobile|fax|e_?mail)(_number|_no)?$/,
  ],
  ['institution', /(^|_)(institution|hospital|clinic|facility)(_?name)?$/],
  [
    'name',
    /(^|_)((first|last|middle|given|family|full|maiden|sur|fore|patient|subject|participant)_?name|initials|(physician|doctor|radiologist|operator|technologist|surgeon)s?(_name)?)$/,
  ],
  [
    'id',
    /(^|_)(mrn|ssn|accession(_?(number|no))?|(patient|pat)_?id|(medical_?record|nhs|hospital|insurance|social_security)_?(number|no|id))$/,
  ],
];

const remembered = new Map<number, { vr: Vr; role: Role | undefined }>();

/** Undefined for an element that cannot identify anybody, such as a measurement or a term from a fixed list. */
export function roleOfElement(tag: number, vr: Vr): Role | undefined {
  if (isPrivate(tag)) return decide(tag, vr);
  let known = remembered.get(tag);
  if (known?.vr !== vr) {
    known = { vr, role: decide(tag, vr) };
    if (standardEntry(tag)) remembered.set(tag, known);
  }
  return known.role;
}

function decide(tag: number, vr: Vr): Role | undefined {
  const { kind, localized } = traitsOf(vr);
  const keyword = keywordOf(tag) ?? '';
  if (vr === 'PN') return 'name';
  if (/^Patient(Birth|Death)Date/.test(keyword)) return 'birth-date';
  if (/^(ContextGroup|Template)(Local)?Version$/.test(keyword)) return 'fixed';
  if (vr === 'DA' || vr === 'DT') return 'date';
  if (vr === 'AS') return 'age';
  const isFreeForm = localized || vr === 'AE' || vr === 'UR';
  if (isPrivate(tag)) return vr === 'UI' ? 'uid' : isFreeForm ? 'text' : vr === 'CS' ? 'fixed' : 'data';

  const family = familyOf(tag, vr);
  // Most meanings are those of public codes. `readHeader` tells the others by their item.
  const asText = keyword === 'CodeMeaning' ? 'text' : OF_TEXT[kindOfText(NO_ITEM, { tag, vr })];
  if (keyword === 'DeidentificationMethod' || keyword === 'URNCodeValue') return 'fixed';
  if (!family) return vr === 'UN' ? 'data' : isFreeForm ? asText : undefined;
  if (vr === 'UI') return 'uid';
  if (kind === 'binary') return 'data';
  if (keyword.startsWith('GPS')) return 'contact';
  if (!isFreeForm || family === 'date') return 'other';
  if (family === 'institution' || family === 'device') return family;
  if (asText !== 'description') return asText;
  // Overlays, curves and the records of a DICOMDIR go whole, whatever each of their elements is for.
  if (family !== 'identity' || !keyword || tag >>> 24 >= 0x50 || tag >>> 16 === 4) return 'description';
  return CONTACT.test(keyword) ? 'contact' : /Comments|^Text|^Topic/.test(keyword) ? 'description' : 'id';
}

/** `key` is a column's name, or the last key of a path. */
export function roleOfKey(key: string): Role {
  const words = key
    .trim()
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .replace(/[^A-Za-z\d]+/g, '_')
    .replace(/^_|_$/g, '')
    .toLowerCase();
  const tag = /^[\da-f]{8}$/i.test(key) ? parseInt(key, 16) : findTag(words.replaceAll('_', ''));
  const entry = tag === undefined ? undefined : standardEntry(tag);
  if (entry) {
    const role = roleOfElement(tag!, entry.vr);
    if (role !== 'other' && role !== 'data') return role ?? 'fixed';
  }
  if (/(^|_)uid$/.test(words)) return 'uid';
  if (/(^|_)(version|software|manufacturer)s?(_model_name)?$/.test(words)) return 'fixed';
  if (/(^|_)(coil|sequence|image_type|kernel)(_|$)/.test(words)) return 'text';
  return BY_WORDS.find(([, pattern]) => pattern.test(words))?.[0] ?? 'description';
}
