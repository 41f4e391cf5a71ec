// Synthetic notes, each with one identifier beside clinical words. The two halves share no locale, phrase or format,
// so that one can be tuned on and the other reported. Faker's names are no source of Larmor's own word lists.
import { allFakers } from '@faker-js/faker';

const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
const two = (number) => String(number).padStart(2, '0');
const list = (text) => text.split('|');

const HALVES = {
  tuning: {
    locales: list('en_US|en_US|de|fr|pl|es|tr|en_NG|fi|ja'),
    clinical: list(
      `MR KNEE|meniscal tear|sag pd fs|CT CHEST W CONTRAST|t1_mprage_sag_p2|pulmonary embolism|Ax T2 FLAIR|left renal cyst|rule out appendicitis|Brain w/o contrast|hepatic steatosis|lumbar stenosis|white matter lesions|PET/CT whole body|glioblastoma follow up|ep2d_diff_b1000|distal radius fracture|Thorax nativ|motion artifact|pleural effusion`,
    ),
    name: list(
      `{c}, wife {first}|per Dr {last} {c}|{c} {first} {last}|{last}, {first} {c}|{c} - {last}|{c}_{last}|{first} {last}: {c}|{c}, ordered by {f}. {last} MD|{c}; spoke with {first} about the result|{c} ({first}{last})`,
    ),
    institution: list(
      `{c} at {last} Memorial Hospital|{city} General {c}|{c}, from St. {first}'s Medical Center|University of {city} {c}|{c} {word} Valley Imaging`,
    ),
    address: list(`{c}, lives at {street}|{street}, {city} {zip} {c}|{c}, moved to {city}`),
    phone: list(`{c} call {phone}|{phone} {c}`),
    number: list(
      `{c} MRN {#######}|{c} {??######}|acc {##-####-###} {c}|{c} SSN {###-##-####}|{c}_{########}`,
    ),
    contact: list(`{c} {email}|{c}, see {url}`),
    date: list(
      `{c} {dd}.{mm}.{yy}|{c} {m}/{d}/{yyyy}|{c} {Month} {d}, {yyyy}|{c}_{yyyy}{mm}{dd}|{dd}{MON}{yy} {c}|{c} since {Mon} {yyyy}|{c} {yyyy}-{mm}-{dd}`,
    ),
    age: list(`{age} yo, {c}|{c}, age {age}|{age}-year-old woman with {c}`),
  },
  reported: {
    locales: list('en_GB|en_IN|en_AU|en_CA|it|pt_BR|nl|sv|cs_CZ|id_ID|en_ZA|hu|ru|zh_CN|ko'),
    clinical: list(
      `MRI LUMBAR SPINE|rotator cuff tendinopathy|cor stir|CTA HEAD AND NECK|t2_tse_tra_p3|subdural hematoma|Sag 3D T1 BRAVO|right ovarian mass|suspected osteomyelitis|Abdomen portal venous|known cirrhosis|disc herniation L4-L5|ground glass opacities|US thyroid|melanoma restaging|gre_field_mapping|scaphoid nonunion|IRM genou droit|patient moved, repeated|mitral regurgitation`,
    ),
    name: list(
      `{c}; daughter {first} will drive|{c} reviewed by Prof. {last}|{first} {last} {c}|{c} / {last} {first}|{c} for {last}|{last}_{c}|tech: {first}. {c}|{c}, cc {last}, {f}|{first} phoned about {c}|{c} [{f}{last}]|Mrs {last} - {c}|{c} d/w {first} {last} RN`,
    ),
    institution: list(
      `{c}, transferred from {city} Royal Infirmary|{last} Clinic {c}|{c} (Mount {first} Hospital)|Klinikum {city} {c}|{c} outside study {word} Creek Radiology`,
    ),
    address: list(`{c}. Home: {street}|{c} {street} {zip}|resident of {city}, {c}`),
    phone: list(`{c}, mobile: {phone}|{c} ({phone})`),
    number: list(
      `{c} hosp no {?#######}|{#########} {c}|{c} NHS {### ### ####}|{c}, ref {???-#####}|{c} #{######}`,
    ),
    contact: list(`send {c} to {email}|{url} {c}`),
    date: list(
      `{c} {dd}/{mm}/{yy}|{c} on {d} {Month} {yyyy}|{c} {yy}{mm}{dd}|{Mon} {d}th {c}|{c} {dd}-{Mon}-{yyyy}|{c} cf {yyyy}.{mm}.{dd}|{c}_{dd}_{mm}_{yyyy}|{c} prior {mm}/{yyyy}`,
    ),
    age: list(`{age}F {c}|{c} in a {age} year old|{c} ({age} y/o)`),
  },
};
const KINDS = list('name|name|name|name|institution|address|phone|number|contact|date|date|age');
/** Left alone, these and the kinds of street say nothing of where someone lives. */
const GENERIC =
  /^(north|south|east|west|new|upper|lower|port|lake|the|and|upon|under|over|apt|suite|flat|mrs?|de|du|la|via|ul|al|pl|bulw|str|caddesi|park|bad)$/i;

export const wordsIn = (text) => text.toLowerCase().match(/[\p{L}\p{M}]+|\d+/gu) ?? [];

/** Each has its `text`, the `secrets` of which none may stay, and the `clinical` words that should. */
export function* plantedNotes(halfName, count, seed = 1) {
  const half = HALVES[halfName];
  const fakers = half.locales.map((locale) => allFakers[locale]);
  for (const faker of fakers) faker.seed(seed);
  for (let number = 0; number < count; number++) {
    const faker = fakers[0].helpers.arrayElement(fakers);
    const pick = fakers[0].helpers.arrayElement;
    const [kind, clinical, planted] = [KINDS[number % KINDS.length], pick(half.clinical), []];
    const template = pick(half[kind]);
    const values = valuesFrom(faker);
    const written = template.replace(/\{([^}]+)\}/g, (_, key) => {
      if (key === 'c') return clinical;
      const value = key.includes('#') ? faker.helpers.replaceSymbols(key) : values[key]();
      // A year is no identifier, and neither is an initial.
      if (!/^(yyyy|f)$/.test(key)) planted.push(value);
      return value;
    });
    const text = pick([written, written, written.toUpperCase(), written.toLowerCase()]);
    const streetKinds = (kind === 'address' && faker.rawDefinitions.location.street_suffix) || [];
    const innocent = new Set(
      wordsIn(`${clinical} ${streetKinds.join(' ')} ${template.replace(/\{[^}]+\}/g, ' ')}`),
    );
    const shortest = kind === 'date' || kind === 'age' ? 1 : 3;
    const secrets = planted
      .flatMap(wordsIn)
      .filter(
        (word) =>
          word.length >= (/\d/.test(word) ? shortest : 2) && !innocent.has(word) && !GENERIC.test(word),
      );
    yield { kind, text, secrets, clinical: wordsIn(clinical) };
  }
}

function valuesFrom(faker) {
  const date = faker.date.between({ from: '1930-01-01', to: '2025-01-01' });
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
  const capitalised = (word) => word[0].toUpperCase() + word.slice(1);
  return {
    ...{ first: () => faker.person.firstName(), last: () => faker.person.lastName() },
    f: () => faker.person.firstName()[0],
    word: () =>
      capitalised(faker.helpers.arrayElement(list('sunny|cedar|silver|pleasant|hidden|eagle|willow|golden'))),
    ...{ city: () => faker.location.city(), street: () => faker.location.streetAddress() },
    ...{ zip: () => faker.location.zipCode(), phone: () => faker.phone.number() },
    ...{ email: () => faker.internet.email(), url: () => faker.internet.url() },
    age: () => String(faker.number.int({ min: 91, max: 104 })),
    ...{ d: () => `${day}`, dd: () => two(day), m: () => `${month}`, mm: () => two(month) },
    ...{ yy: () => two(year % 100), yyyy: () => `${year}`, Month: () => MONTHS[month - 1] },
    ...{ Mon: () => MONTHS[month - 1].slice(0, 3), MON: () => MONTHS[month - 1].slice(0, 3).toUpperCase() },
  };
}

/** Whether any part of the identifier is in the cleaned text, and how many of the clinical words are. */
export function score({ secrets, clinical }, cleaned) {
  const left = wordsIn(cleaned);
  const survives = (secret) =>
    left.some(
      (word) => word === secret || (secret.length > 4 && word.includes(secret) && !clinical.includes(word)),
    );
  return { survivors: secrets.filter(survives), kept: clinical.filter((word) => left.includes(word)).length };
}
