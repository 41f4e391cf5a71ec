import { lookup } from 'mime-types';

const SUFFIXES: Record<string, string> = {
  dicom: '.dcm .dicom .ima .dcm.zip .dicom.zip',
  nifti: '.nii .nii.gz',
  bval: '.bval .bvals',
  bvec: '.bvec .bvecs',
  parrec: '.par .rec .parrec.zip .par-rec.zip',
  pfile: '.7 .7.gz .7.zip',
  'MATLAB data': '.mat',
  'MGH data': '.mgh .mgz .mgh.gz',
  'tabular data': '.csv .tsv .csv.gz .tsv.gz',
  spreadsheet: '.xls .xlsx .ods',
  archive: '.zip .tar .tgz .tar.gz .tbz2 .tar.bz2 .txz .tar.xz .7z',
  image: '.jpg .jpeg .png .gif .bmp .tif .tiff .svg .webp',
  pdf: '.pdf',
  text: '.txt',
  log: '.log',
  markup: '.html .htm .xml',
  markdown: '.md .markdown',
  document: '.doc .docx .odt .rtf',
  presentation: '.ppt .pptx .odp',
  video: '.mp4 .m4v .mpg .mpeg .mov .avi .webm',
  'source code': '.json .yaml .yml .toml .py .m .r .js .ts .sh .c .cpp .h .java .php .css .sql',
};

const LONGEST_FIRST = Object.entries(SUFFIXES)
  .flatMap(([type, suffixes]) => suffixes.split(' ').map((suffix) => ({ suffix, type })))
  .sort((a, b) => b.suffix.length - a.suffix.length);

export function fileTypeOf(name: string): string | undefined {
  const lowered = name.toLowerCase();
  return LONGEST_FIRST.find(({ suffix }) => lowered.endsWith(suffix))?.type;
}

export function mimetypeOf(name: string, type?: string | null): string {
  if (type === 'dicom' && !/\.zip$/i.test(name)) return 'application/dicom';
  // The registry gives these suffixes to other formats.
  if (/\.(mgz|ts)$/i.test(name)) return /z$/i.test(name) ? 'application/gzip' : 'text/plain';
  return (name.includes('.') && lookup(name)) || 'application/octet-stream';
}
