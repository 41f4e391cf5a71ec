// Anatomy and findings, where a dictionary lacks the word or a list of names has it too.

const ANATOMY = `head brain skull face orbit orbits sinus sinuses sella pit pituitary iac iam iams tmj temporal frontal parietal occipital
  cerebral cerebellum brainstem pons cortex hippocampus hippo hipp thalamus amygdala putamen caudate insula pallidum nigra
  coeruleus callosum ventricle csf gm matter cord neck carotid carotids cow thyroid parotid larynx jaw chin mandible maxilla tooth
  teeth tongue lip lips eye ear nose spine cspine tspine lspine cerv cervical thoracic thor lumbar lumb sacrum sacral disc disk
  chest thorax thx lung lungs pulm lobe rul rml rll lul lll hilum hilar apex base mediastinum pleura rib ribs heart cardiac cardio
  coronary aorta aortic arch valve lv rv la ra lica rica lcca rcca lva rva plax psax lad lcx rca ica mca aca ivc svc breast breasts axilla nipple abd abdo abdomen
  abdominal belly pel pelv pelvis liver hep spleen panc pancreas kidney kidneys renal adrenal adrenals gb gallbladder bile duct
  stomach bowel colon rectum rectal anal bladder prostate prost uterus cervix ovary testis penile bulb seminal ruq luq rlq llq
  body torso trunk limb extremity extrem arm arms shoulder elbow forearm wrist hand hands thumb hip hips groin thigh thighs femur
  knee knees leg legs calf shin tib fib tibia fibula ankle foot feet heel toe toes joint joints acl pcl mcl lcl cuff labrum
  meniscus rule corpus root lipoma hygroma glioma myoma myxoma lytic foci spina crest notch sternal tendon muscle marrow skin tissue wall vein veins artery vessel vessels node nodes ln lymph nerve plexus canal gland
  vertex runoff msk ent gi gu gyn ob cns uro onc ortho`;

const FINDINGS = `normal abnormal negative neg positive pos stable mild moderate severe acute chronic small large big lesion lesions mass
  nodule nodules tumor tumour cancer ca met mets cyst tear fracture fx bleed stroke tia cva ich sah sdh tbi trauma fall ache sob
  cough fever edema oedema stone stones stent graft shunt tube line drain clip clips wire marker implant biopsy bx hx dx rx tx sx
  eval ro fu wnl nad copd chf dvt aaa avm gbm hcc rcc nsclc sclc dcis idc covid hiv tb htn dm ckd als adhd ptsd mci nph uti ibd
  nafld nash oa psa egfr gfr bmi tnm grade stage type status motion artifact artefact sedation sedated pacemaker claustrophobic
  allergy allergies nkda smoker male female core target background necrosis rim margin cavity ring air gas free level zone`;

/** Safe by themselves. Other eponyms are safe only before a word such as "disease". */
const EPONYMS = `alzheimer alzheimers parkinson parkinsons crohn crohns hodgkin hodgkins chiari achilles valsalva hounsfield agatston
  fourier gaussian bankart broca wernicke ewing wilms kaposi sjogren cushing meniere schmorl modic tarlov lisfranc colles
  fallopian eustachian whipple bosniak segond hoffa stener schlatter grashey judet fazekas kellgren maisonneuve galeazzi
  monteggia lefort tillaux schatzker scheuermann perthes kienbock dupuytren pancoast klatskin zenker meckel rathke moyamoya sylvian
  pfirrmann deauville scheltens stenvers`;

const UNLISTED_ANATOMY = `supraspinatus infraspinatus subscapularis glenoid labral acromial gluteus psoas iliopsoas piriformis sartorius gracilis
  soleus vastus rectus erector spinae autochthon precuneus cuneus cingulum fornix uncinate accumbens entorhinal fusiform lingual
  pallidus globus substantia locus dentate subiculum vermis falx clivus petrous mastoid chiasm chiasma lacrimal cauda equina
  conus thecal facet lingula subcarinal porta hepatis vena cava azygos hyperintense hypointense isointense hyperdense hypodense
  hypoechoic hyperechoic anechoic spiculated lobulated multifocal unremarkable nonspecific avid subsolid groundglass`;

export const CLINICAL_WORDS = [ANATOMY, FINDINGS, EPONYMS, UNLISTED_ANATOMY].join(' ');

/** These are also common names, so each is safe only before one of its words. */
export const PHRASES: Record<string, string> = {
  white: 'matter mat blood cell cells out',
  gray: 'matter scale white level',
  grey: 'matter scale white level',
  black: 'blood hole holes',
  brown: 'fat adipose tumor tumour',
  young: 'adult adults onset',
  ray: 'chest',
  hill: 'sachs',
  look: 'locker',
  ground: 'glass',
};

/** Surnames that are safe before one of the next list's words, a grade, or each other. */
export const NAMES_OF_THINGS = `baker barrett barton bell bennett budd caldwell cobb dandy dunn foley gleason graves jefferson jones lawrence
  merchant morton osgood paget rosenberg salter schlatter simpson stanford towne waters weber wilson`;

/** After an eponym. */
export const NAMED_THINGS = `disease syndrome cyst fracture lesion sign palsy tumor tumour sarcoma lymphoma neuroma ulcer hernia
  diverticulum esophagus oesophagus thyroiditis malformation deformity contracture aneurysm node nodes gland duct pouch canal
  angle area projection score scale grade classification criteria type view method procedure repair catheter maneuver manoeuvre test`;

/** A long word with such an ending is a term of medicine or chemistry, unless it is on the list of names. */
export const MEDICAL_ENDING =
  /(?:itis|osis|iasis|ectasis|[eo]sclerosis|listhesis|lysis|omas?|omatous|ectomy|ectomies|[eo]stomy|otomy|plasty|pexy|desis|centesis|scop(?:y|ic|ie)|gra(?:ms?|mm|phy|phic|phie|fie|f[ií]a)|metr(?:y|ic|ie)|pathy|pathic|pathie|plasia|plastic|trophy|trophic|megaly|malacia|a?emia|a?emic|lytic|physis|dactyly|ectopia|algia|uria|penia|ocele|ocytes?|cytic|genic|genous|therapy|ization|isation|[cb]ular|[aeiou][a-z]{1,2}(?:eal|ial|oid|ical)|(?:spin|ren|dur|ur|ster|stern|cost|derm|gastr|hepat|later|femor|tempor|front|pariet|occipit|sacr|caud|vertebr|cerebr|ventr|dors|mucos|lumin|nod|chondr|abdomin|intestin)(?:al|ic)|[xzt]imab|[uz]umab|tinib|platin|taxel|rubicin|mycin|cillin|azole|azepam|statin|sartan|olol|opril|parin|caine|[ai]sone|olone)$/;

/** These make one term of medicine from another. */
export const PREFIX =
  /^(?:non|un|de|dys|re|pre|post|peri|para|intra|extra|inter|sub|supra|infra|juxta|hyper|hypo|iso|retro|trans|micro|macro|multi|poly|oligo|mono|uni|bi|tri|hemi|anti|endo|epi|pan|pseudo|neo|over|under|mid|auto|ipsi|contra)/;
export const SUFFIX = /(?:e?s|ae|i|[ie]?al(?:ly)?|ary?|ics?|ous|ed|ly|ive|ions?|ing|ity|ities|ated?|ia|ism)$/;
export const STEM_ENDINGS = ['', 'e', 'a', 'y', 'us', 'um', 'is', 'on', 'ia', 'ic', 'al', 'ion', 's'];
