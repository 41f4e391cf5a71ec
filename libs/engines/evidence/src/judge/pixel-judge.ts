// What the headers say of the pixels: which images may show text, and which a face. The pixels themselves are not read.
import type { DataSet } from '@larmor/dicom';
import type { Concerns, Note } from '../concerns';
import { SCAN_LIMITS } from '../limits';
import type { FileRecord } from '../provenance';
import { detached } from '../read/field';
import type { Header } from '../read/header';
import type { Volume } from '../read/sidecars';
import type { HeadScan } from '../report';
import { isPlaceholder } from './shapes';

const STORAGE = '1.2.840.10008.5.1.4.1.1.';
/** By the end of the storage class's UID (PS3.4 B.5), or by modality. */
const OFTEN_WITH_TEXT: [name: string, classes: RegExp, modalities: string[]][] = [
  ['Ultrasound', /^[36](\.|$)/, ['US', 'IVUS']],
  ['Secondary captures and screen saves', /^7(\.|$)/, ['OT', 'SC']],
  ['Radiographs and mammograms', /^(1(\.|$)|13\.1\.3$)/, ['CR', 'DX', 'MG', 'IO', 'PX', 'RG']],
  ['Angiography and fluoroscopy', /^12\./, ['XA', 'RF']],
  ['Nuclear medicine', /^(5|20)$/, ['NM']],
  ['Photographs, endoscopy, slides and video', /^77\./, ['ES', 'XC', 'SM', 'GM', 'OP']],
];
const SCREEN = /SCREEN|DOSE_?(INFO|REPORT)|CT_SOM\d PROT|REPORT/;

const HEAD =
  /(?<![a-z])(head|brain|skull|face|facial|orbit|sinus|jaw|tmj|cranial|cerebr|neuro|pituitary|iac|kopf|sch(ä|ae)del|mp.?2?rage|whole.?body)|^(HEADNECK|EYE|EAR|NOSE|MAXILLA|MANDIBLE)/i;
/** Well away from the face. */
const ELSEWHERE =
  /(?<![a-z])(knee|knie|genou|hip|ankle|foot|wrist|hand|elbow|shoulder|femur|tibia|thigh|calf|leg|pelvis|pelvic|prostate|abdomen|abdominal|liver|kidney|renal|pancreas|breast|cardiac|heart|chest|thorax|lung|lumbar|l.?spine)s?(?![a-z])/i;
/** A scan of the neck or the cervical spine often takes in the face. */
const NEAR_HEAD = /neck|(?<![a-z])c.?spine|cervical|carotid|vertex/i;
/** Too coarse, or too few slices, for a surface to be made of them. */
const COARSE =
  /(?<![a-z])(localizer|scout|survey|diffusion|dwi|dti|bold|fmri|epi|asl|perfusion|field.?map(ping)?|fmap|phasediff|adc)(?![a-z])/i;
const COARSE_SEQUENCE = /^\*?(ep|fm2d|dwi)/i;
const [FEWEST_SLICES, COARSE_MM] = [16, 3];

export class PixelJudge {
  private readonly series = new Map<string, HeadScan>();

  constructor(private readonly concerns: Concerns) {}

  judge(path: string, { dataSet, sopClass, fingerprint, opaque }: Header, record: FileRecord): void {
    const add = (note: Note): void => this.concerns.add(note, path);
    const ending = sopClass.startsWith(STORAGE) ? sopClass.slice(STORAGE.length) : '';
    if (opaque.has('EncapsulatedDocument'))
      add({
        level: 'finding',
        kind: 'document',
        reason: 'The document was not read, and most name the patient.',
      });
    for (const where of opaque)
      if (where !== 'EncapsulatedDocument')
        add({
          level: 'look',
          kind: 'unread',
          where,
          reason: 'It is a picture or other binary data, which may hold identifiers.',
        });
    if (!fingerprint.startsWith('image')) return;

    const modality = dataSet.text('Modality') ?? '';
    const often =
      OFTEN_WITH_TEXT.find(
        ([, classes, modalities]) => classes.test(ending) || modalities.includes(modality),
      )?.[0] ?? (SCREEN.test(dataSet.text('ImageType') ?? '') ? 'Screen saves and dose pages' : undefined);
    if (dataSet.text('BurnedInAnnotation')?.toUpperCase() === 'YES')
      add({
        level: 'finding',
        kind: 'burned-in',
        where: 'BurnedInAnnotation',
        reason: 'The image declares that it shows identifying text.',
      });
    else if (often)
      add({
        level: 'look',
        kind: 'burned-in',
        where: often,
        reason: 'Such images often show text, and pixels were not read.',
      });
    else if (['MR', 'CT', 'PT'].includes(modality)) this.judgeFace(path, dataSet, record);
  }

  judgeVolume(path: string, { shape, spacing }: Volume): void {
    const name = path.slice(path.lastIndexOf('/') + 1);
    const [x = 0, y = 0, z = 0, times = 1] = shape;
    if (
      Math.min(x, y, z) < FEWEST_SLICES ||
      Math.min(...spacing) >= COARSE_MM ||
      times > 8 ||
      COARSE.test(name)
    )
      return;
    const size = spacing.map((step) => Number(step.toFixed(1))).join(' × ');
    const reason = HEAD.test(path)
      ? 'Named as a scan of the head.'
      : 'A volume that does not record the body part.';
    this.list(path, { path, description: `NIfTI, ${x} × ${y} × ${z} voxels of ${size} mm`, reason });
  }

  /** Call once every file has been judged. */
  settle(): HeadScan[] {
    const scans = [...this.series.values()];
    const reason = 'A face can be rebuilt from a scan of the head. Each series is listed under “Head scans”.';
    for (const { path, description, files } of scans)
      this.concerns.add({ level: 'look', kind: 'face', reason }, path, description, files);
    return scans;
  }

  private judgeFace(path: string, dataSet: DataSet, { codes }: FileRecord): void {
    const texts = (...keywords: string[]): string[] =>
      keywords.flatMap((keyword) => dataSet.text(keyword) ?? []);
    const names = texts('SeriesDescription', 'ProtocolName');
    const isEchoPlanar =
      /\bEP\b/.test(dataSet.text('ScanningSequence') ?? '') ||
      dataSet.text('EchoPlanarPulseSequence') === 'YES' ||
      (dataSet.number('DiffusionBValue') ?? 0) > 0 ||
      texts('SequenceName', 'PulseSequenceName').some((name) => COARSE_SEQUENCE.test(name));
    if (isEchoPlanar || [...names, ...texts('ImageType')].some((text) => COARSE.test(text))) return;
    const region = dataSet.items('AnatomicRegionSequence')[0]?.text('CodeMeaning');
    const [part = region] = texts('BodyPartExamined');
    const described = [...names, ...texts('StudyDescription')];
    const isHead = [part ?? '', ...described, ...texts('ReceiveCoilName')].some((text) => HEAD.test(text));
    const isNear = (part ? [part] : described).some((text) => NEAR_HEAD.test(text));
    if (!isHead && !isNear && (part || described.some((text) => ELSEWHERE.test(text)))) return;
    const isDefaced = codes.has('113102') || dataSet.text('RecognizableVisualFeatures') === 'NO';
    const reason = isDefaced
      ? 'Recorded as defaced, which was not checked.'
      : isHead || isNear
        ? 'A scan of the head or neck, with no record of defacing.'
        : 'The body part is not recorded, and the descriptions do not say.';
    const description = [
      texts('Modality', 'SeriesNumber').join(' series '),
      names.find((name) => !isPlaceholder(name)),
      part,
    ]
      .filter(Boolean)
      .join(' · ');
    const key = dataSet.text('SeriesInstanceUID') ?? path.slice(0, path.lastIndexOf('/') + 1);
    this.list(key, { path, description, reason });
  }

  private list(key: string, scan: Omit<HeadScan, 'files'>): void {
    const isFull = this.series.size >= SCAN_LIMITS.listedFiles && !this.series.has(key);
    const fresh = isFull
      ? { ...scan, description: 'Further series', reason: 'There are too many to list.' }
      : scan;
    const row = this.series.get(isFull ? '' : key) ?? {
      ...fresh,
      description: detached(fresh.description),
      files: 0,
    };
    if (row.files++ === 0) this.series.set(isFull ? '' : detached(key), row);
  }
}
