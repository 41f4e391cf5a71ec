// Words that tell what their neighbours are.

export function setOf(words: string): ReadonlySet<string> {
  return new Set(words.trim().split(/\s+/));
}

/** Never part of a name, however they are written. */
export const FUNCTION_WORDS =
  setOf(`a about above after against all also am an and any are as at be because been before below between
  both but by can could did does due during each for from had has have he her here him his how if in into is it its last more
  most near next no nor not now of off on once only onto or our out over per please same see seen she should since some still
  than that the their them then there these they this those through to today too under until up very via vs was we were what when
  where which while who with within without would yes yet you`);

/** Without one of these, a finding would read as its opposite. */
export const NEGATIONS = setOf(
  'no not non nor without neg negative kein keine keinen nicht ohne pas sans sin sem senza geen zonder bez',
);

/** What follows is a name. */
export const TITLES =
  setOf(`mrs miss mx mister madam sir dame prof professor doctor drs dott dottor dra herr frau mme mlle monsieur madame
  sra senor senora saint sainte sankt santa san mount`);

/** The same when written as "Dr" or "DR.". Otherwise they may be a modality, a disease or soft tissue. */
export const SHORT_TITLES = setOf('dr mr ms st mt sr');

/** What follows is often a name. */
export const RELATIVES =
  setOf(`wife husband spouse partner son daughter mother father mom mum dad brother sister aunt uncle niece
  nephew cousin grandson granddaughter friend neighbor neighbour`);
export const ROLES =
  setOf(`guardian carer caregiver kin nurse tech technologist technician radiographer radiologist sonographer
  physician surgeon resident attending fellow operator reader rater interpreter patient pt name named by per attn cc contact call
  called ask signed ref referrer`);

/** Common names that are nearly always anatomy. */
export const ANATOMY_NAMES = setOf('head hand chin colon lung brain');

/** What comes before is a name. */
export const CREDENTIALS = setOf('md phd rn np mbbs frcr dds jr phoned called says');

/** Parts of names that are too short to tell by themselves. */
export const PARTICLES = setOf(
  `mc mac van von der den ter ten de del della di da dos das nad pod du la le les los des sur am im el al bin ibn ben abu st jr ii iii`,
);

/** End the name of an institution. */
export const INSTITUTIONS =
  setOf(`hospital hospitals hosp clinic clinics infirmary hospice university univ institute college school
  academy memorial healthcare associates partners foundation sanatorium klinik klinikum krankenhaus spital praxis hopital
  clinique ospedale clinica policlinico ziekenhuis universitat universite universidad inc llc gmbh nhs`);

/** The same after a word that is no term of medicine. */
export const INSTITUTION_WORDS =
  setOf(`general medical health center centre ctr imaging radiology diagnostics regional community
  county royal childrens nursing rehabilitation labs laboratory orthopedics orthopaedics`);

/** Stand within the name of an institution. */
export const INSTITUTION_PARTS =
  setOf(`district national children women womens veterans teaching home care group practice trust
  network system services cancer heart eye spine orthopedic orthopaedic oncology family urgent`);

/** In capitals, these are institutions that often stand alone. So is an unknown abbreviation that ends as a hospital's does. */
export const INSTITUTION_ABBREVIATIONS = setOf(
  'mgh bwh bidmc mskcc upmc jhu nyu ucl kcl uhn ohsu nih chuv aphp',
);
export const INSTITUTION_ABBREVIATION = /^(?:u[cm][a-z]{1,2}|[a-z]{1,3}(?:mc|gh|uh|hsc))$/;

export const STREETS = setOf(
  `street road avenue ave lane boulevard blvd terrace crescent highway hwy parkway pkwy alley plaza gardens mews`,
);

/** Streets only after a house number. */
export const STREET_WORDS =
  setOf(`st rd dr ct ln pl sq cir drives drive court place way close circle square trail loop row walk park grove hill
  heights ridge crossing pike path run view point green rise`);

/** Begin the name of a street. */
export const STREET_OPENERS = setOf(
  'rue quai calle avenida rua viale piazza corso chemin allee impasse carrer',
);

/** With a preposition, these announce where someone lives. */
export const DWELLING = setOf(
  'lives living lived resides residing resident moved relocated born wohnt wohnhaft',
);
export const ADDRESS_LABELS = setOf('address addr adresse home residence');

/** Begin the name of a street after a house number. */
export const NUMBERED_OPENERS = setOf('avenue boulevard place passage');

/** Terms that are also the names of many streets. */
export const PLAIN_STREET_NAMES = setOf(
  'the main high long new old back front first second third water bridge station',
);
