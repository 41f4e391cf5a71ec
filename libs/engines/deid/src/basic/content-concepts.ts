// What a content item says about who and where, judged by its concept name (PS3.15 table E.3.4-1, PS3.16).
import type { DataSet } from '@larmor/dicom';

/**
 * `identity` is a person or their records. `label` tells parts of one report apart, such as two X-ray tubes.
 * `characteristic` and `patientAge` describe the patient, and `age` is the age at any other event.
 */
export type Topic = 'identity' | 'device' | 'institution' | 'label' | 'characteristic' | 'patientAge' | 'age';

const CONCEPT_NAME = 0x0040a043;
const [CODE_VALUE, SCHEME, CODE_MEANING] = [0x00080100, 0x00080102, 0x00080104];

/** Code values by scheme. Names, dates and UIDs need no row, since their value type tells. */
const CODES: Record<Topic, Record<string, string>> = {
  identity: {
    DCM: `110190 111700 111705 111706 111724 113511 113512 113513 113514 113516 113724 113850 113870 113871
      113872 121008 121020 121021 121022 121029 121030 121031 121036 121040 121041 121043 121088 121114 121121
      121148 121149 121152 121435 125010 128774 128775`,
    LN: '21112-8',
    NCDR: '53 76',
    NCIt: 'C54627',
    SCT: '184099003',
  },
  device: {
    DCM: '110119 113877 113880 120999 121012 121013 121016 121122 121193 121196 121198 122143',
    LN: '74711-3',
  },
  institution: { DCM: '113873 121009 121017 121197 121434 122128 127122' },
  label: { DCM: '112347 112351 112352 112363 113605 113832 121124 121154 130527', LN: '11951-1' },
  characteristic: { DCM: '121032' },
  patientAge: { DCM: '121033', LN: '21612-7 30525-0', SCT: '397669002 424144002' },
  age: { DCM: '111518 111519 111520 111521 111522 111523 111524 111525 111538', SCT: '445518008' },
};

const TOPIC_OF_CODE = new Map(
  Object.entries(CODES).flatMap(([topic, schemes]) =>
    Object.entries(schemes).flatMap(([scheme, values]) =>
      values.split(/\s+/).map((value) => [`${scheme} ${value}`, topic as Topic] as const),
    ),
  ),
);

const STAFF =
  `operator|physician|doctor|radiologist|cardiologist|surgeon|sonographer|technologist|technician|radiographer
  |nurse|physicist|reader|reviewer|observer|author|performer|referrer|user`.replace(/\s/g, '');
const PEOPLE = `${STAFF}|patient|subject|person|participant|mother|father|guardian|contact`;
const PLACES = 'institution|hospital|facility|organi[sz]ation|clinic|department|ward|room';
const NAMED = '(?:name|id|identifier|identification|number|no|initials|code)';

/** For vendors' own concepts, and those newer than the table. A meaning comes as lower-case words. */
const MEANINGS: [Topic, RegExp][] = [
  ['device', /\bserial (?:number|no|id)\b|\bserial$|\bae ?title\b|\bhost ?name\b|\budi\b/],
  ['device', new RegExp(`\\b(?:device|scanner|system|equipment|(?:work)?station) ${NAMED}$|^station$`)],
  [
    'institution',
    new RegExp(`^(?!.*\\b(?:role|per)\\b).*\\b(?:${PLACES})(?: ${NAMED}| address)?$|^site ${NAMED}$`),
  ],
  [
    'identity',
    new RegExp(
      `\\b(?:${PEOPLE})s? (?:full |internal |other )?${NAMED}$|\\b(?:${STAFF})s?$|^(?:patient|name)$`,
    ),
  ],
  ['identity', new RegExp(`\\bname of (?:\\w+ )?(?:${PEOPLE})|\\b(?:first|last|family|given|maiden) name$`)],
  ['identity', new RegExp(`\\b(?:study|order|admission|visit|account|case|record|insurance) ${NAMED}$`)],
  ['identity', /\b(?:accession|mrn|ssn|social security|(?:tele)?phone|fax|e ?mail|address|login|surname)\b/],
  [
    'identity',
    /\b(?:zip|postal|post) ?code\b|\bbirth ?(?:date|day|year)|(?:date|year) of birth|\bdob\b|ed by$/,
  ],
  ['characteristic', /^(?:patient |subject )?(?:sex|gender)$/],
  ['patientAge', /^(?:patient |subject |current )?age(?: in years| years)?$/],
  ['age', /\bage\b/],
];
/** A meaning is LO. A longer one is cut, so that the patterns take no time. */
const LONGEST_MEANING = 128;

/** Schemes whose codes come from a published list (PS3.16 table 8-1), and so name nobody. */
const PUBLIC_SCHEMES = new Set(
  `99SDM ACR ASTM-sigpurpose BARI BI C4 C5 CD2 DCM DCMUID DC FMA HPC I10 I10C I10P I11 I9 I9C IBSI ISO3166_1
  ISO5218_1 ISO639_1 ISO639_2 ISO_OID ITIS_TSN LN MA MDC MDNS MGI MSH NCDR NCIt NDC NEU NICIP PUBCHEM_CID RADELEMENT
  RADLEX RFC3066 RFC5646 RXNORM SCPECG SCT SNM3 SRT UBERON UCUM UMLS`.split(/\s+/),
);

export function isPublicCode(code: DataSet): boolean {
  return PUBLIC_SCHEMES.has(code.text(SCHEME) ?? '');
}

/** Undefined for the many concepts that are about the findings. */
export function topicOf(item: DataSet): Topic | undefined {
  const [concept] = item.items(CONCEPT_NAME);
  if (!concept) return undefined;
  const listed = TOPIC_OF_CODE.get(`${concept.text(SCHEME)} ${concept.text(CODE_VALUE)}`);
  return listed ?? topicOfMeaning(concept.text(CODE_MEANING) ?? '');
}

/** Whether a text item holds a name or number that other text in the file might repeat. */
export function namesSomeone(item: DataSet): boolean {
  const topic = topicOf(item);
  if (topic !== 'identity' && topic !== 'device' && topic !== 'institution') return false;
  // Many a device is named after its model, and calibrated by its maker.
  const product = `${item.root.text('Manufacturer')} ${item.root.text('ManufacturerModelName')}`;
  return !product.toLowerCase().includes(item.text('TextValue')?.toLowerCase() ?? '');
}

export function topicOfMeaning(meaning: string): Topic | undefined {
  const words = meaning
    .slice(0, LONGEST_MEANING)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/['’]s\b/g, '')
    .replaceAll('#', ' number')
    .replace(/[^a-z\d]+/g, ' ')
    .trim();
  return MEANINGS.find(([, pattern]) => pattern.test(words))?.[0];
}
