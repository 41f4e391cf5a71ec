// Reads a profile in Flywheel's format. Whatever is not understood is an error, never ignored.
import { didYouMean } from '@larmor/text';
import { isMap } from 'yaml';
import { locate, ProfileError } from '../errors';
import { BASE_KEYS, readDicomSection } from './dicom-section';
import { Reading, type Entry } from './entry';
import type { Profile } from './profile';
import { reviewProfile } from './review';
import { readTextSection, readZipSection } from './sections';
import { DEFAULT_SETTINGS, readSettings } from './settings';
import { parseYaml } from './yaml-document';

const SECTIONS = ['dicom', 'zip', 'csv', 'tsv', 'json'];
const SHARED_KEYS = ['uncovered', 'deid-log', 'only-config-profiles'];
const PROFILE_KEYS = ['name', 'description', ...SECTIONS, ...BASE_KEYS, 'version', 'salt', ...SHARED_KEYS];
const CONFIG_KEYS = ['template', 'deid-profiles', 'deid-profile'];
const UNSUPPORTED = [
  ...['jpg', 'png', 'tiff', 'xml', 'nifti', 'key-value-text-file', 'filename', 'table'],
  ...['map-subjects', 'secret-key'],
];

export function loadProfile(text: string, { fileName = 'profile' }: { fileName?: string } = {}): Profile {
  const document = parseYaml(text, fileName);

  function build(lookUp?: (placeholder: string) => string): Profile {
    const reading = new Reading(document, fileName, lookUp);
    const root = reading.entry('the profile', document.root);
    const profile = { ...readProfile(root), warnings: [], placeholders: reading.placeholders, fill: build };
    if (reading.problems.length === 0) return profile;
    throw new ProfileError(
      fileName,
      reading.problems.sort((a, b) => (a.line ?? 0) - (b.line ?? 0)),
    );
  }

  const profile = build();
  let warnings: string[] | undefined;
  return {
    ...profile,
    // Every thread loads the profile, and none of them reads these.
    get warnings(): string[] {
      return (warnings ??= reviewProfile(profile).map((warning) => locate(fileName, warning)));
    },
  };
}

function readProfile(root: Entry): Omit<Profile, 'warnings' | 'placeholders' | 'fill'> {
  const typed = isMap(root.node) ? root.node.items.length : 0;
  const top = chooseProfile(root.mapping([...PROFILE_KEYS, ...CONFIG_KEYS], UNSUPPORTED));
  const hasDicom = ['dicom', ...BASE_KEYS].some((key) => top.has(key));
  // A misspelt section has been reported already.
  if (!hasDicom && !['csv', 'tsv', 'json'].some((key) => top.has(key)) && top.size >= typed)
    root.refuse('The profile has no rules. Add a "dicom:" section, or "extends: basic".');
  top.get('only-config-profiles')?.boolean();

  const settings = readSettings(top, DEFAULT_SETTINGS);
  const dicom = hasDicom ? readDicomSection(top, settings) : undefined;
  const shiftsDates = dicom?.basic?.has('retain-modified-dates') ?? false;
  return {
    name: top.get('name')?.text() || undefined,
    description: top.get('description')?.text() || undefined,
    version: top.get('version')?.text() || undefined,
    uncovered: top.get('uncovered')?.choice(['keep', 'skip']) ?? (dicom?.basic ? 'skip' : 'keep'),
    deidLog: top.get('deid-log')?.text() || undefined,
    dicom,
    zip: readZipSection(top.get('zip'), { ...settings, salt: settings.salt ?? dicom?.settings.salt }),
    csv: readTextSection(top.get('csv'), settings, shiftsDates),
    tsv: readTextSection(top.get('tsv'), settings, shiftsDates),
    json: readTextSection(top.get('json'), settings, shiftsDates),
  };
}

/** A configuration file may list profiles under `deid-profiles`, with `deid-profile` naming the one to use. */
function chooseProfile(top: Map<string, Entry>): Map<string, Entry> {
  const [list, choice] = [top.get('deid-profiles'), top.get('deid-profile')];
  if (!list && !choice) return top;
  for (const [key, entry] of top)
    if ([...SECTIONS, ...BASE_KEYS].includes(key))
      entry.refuse(`"${key}" is outside the profile that "deid-profile" chooses. Move it there.`);

  const profiles = (list?.list() ?? []).map((entry) => entry.mapping(PROFILE_KEYS, UNSUPPORTED));
  const names = profiles.map((profile) => profile.get('name')?.text() ?? '');
  const wanted = choice?.text() ?? (names.length === 1 ? names[0]! : undefined);
  if (wanted === undefined) {
    list!.refuse(`Add "deid-profile: NAME" to choose one of: ${names.join(', ')}.`);
  } else if (names.indexOf(wanted) !== names.lastIndexOf(wanted)) {
    list!.refuse(`More than one profile is named "${wanted}". Rename one.`);
  } else if (names.includes(wanted)) {
    return new Map([...top, ...profiles[names.indexOf(wanted)]!]);
  } else if (/^(basic|research)$/.test(wanted)) {
    return new Map([...top, ['extends', choice!], ['name', choice!]]);
  } else {
    choice!.refuse(`No profile under "deid-profiles" is named "${wanted}".${didYouMean(wanted, names)}`);
  }
  return new Map();
}
