// The report as one HTML file, with no script and no outside resource.
import { groupBy } from '@larmor/concurrency';
import { findTag, standardEntry } from '@larmor/dicom';
import { countOf, formatBytes, formatCount } from '@larmor/text';
import { isReadable } from '../census';
import { SCAN_LIMITS } from '../limits';
import { roleOfElement } from '../read/roles';
import {
  CONCERN_TITLES,
  furtherValues,
  LISTED_IN_FULL,
  projectInWords,
  verdictInWords,
  type CensusEntry,
  type Concern,
  type ElementTreatment,
  type EvidenceReport,
  type Level,
  type ProfileUse,
} from '../report';
import { Html, markup } from './html';
import { STYLE } from './style';

export interface PageOptions {
  /** Of Larmor. */
  version: string;
  /** List every value and file that the report has. */
  all?: boolean;
}

const LEVELS: Record<Level, string> = { finding: 'Finding', look: 'Look' };
const KNOWN_FROM: Record<ProfileUse['known_from'], string> = {
  site: 'From the site’s record of the profile version that made each file.',
  file: 'From the files’ own record. It gives no version, and does not mention fields that a profile adds or overrides.',
  nothing: 'These files do not say how, or whether, they were de-identified.',
};
/** How many values of an element are shown. Text is what a reviewer must read; a list of UIDs tells nothing. */
const SHOWN = { text: Infinity, numbers: 100, dates: 12, machine: 6, codes: 2, rows: 200 };

const TEXT_VR = /^(AE|CS|LO|LT|PN|SH|ST|UC|UR|UT)$/;

export function renderPage(report: EvidenceReport, { version, all = false }: PageOptions): string {
  const { target, created, verdict, concerns } = report;
  const { title, detail } = verdictInWords(report);
  const when = `${created.slice(0, 16).replace('T', ' ')} UTC`;
  const most = (count: number): number => (all ? Infinity : count);
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>De-identification evidence: ${title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body>
<main>
<h1>De-identification evidence</h1>
<p class="soft"><span class="target">${target}</span> · scanned ${when} by Larmor ${version}</p>
<div class="verdict ${verdict}">
<strong class="title">${title}</strong>
<p>${detail}</p>
<p><strong>Pixels were not read.</strong> Text and faces in images are judged only by what their headers say.</p>
${!report.against && markup`<p>The data was not compared with its source, so shifted dates and pseudonyms are taken on trust.</p>`}
${concerns.length > 0 && markup`<p>This page quotes the scanned data. Keep it as private as the data itself.</p>`}
</div>
${summary(concerns)}
${coverage(report)}
${keptOut(report, most(SHOWN.rows))}
${concernSection('finding', 'Findings', concerns, most)}
${concernSection('look', 'Needs a look', concerns, most)}
<h2>Profile</h2>
${report.profiles.length > 0 ? report.profiles.map(profile) : markup`<p>There are no DICOM files to record one.</p>`}
${treatments(report)}
${values(report, most)}
${redactedImages()}
${headScans(report, most(SHOWN.rows))}
${notRead(report, most(SHOWN.rows))}
<section class="signature">
<h2>Sign-off</h2>
<p>For <span class="target">${target}</span>, as scanned ${when}: ${countOf(report.coverage.files, 'file')}, ${formatBytes(report.coverage.bytes)}. The scan’s verdict was “${title}”. A scan finds what it has rules for, and does not decide whether a law or an agreement is met.</p>
<p>☐ I have read the text under “Values that remain”</p>
<p>☐ May be shared &nbsp; ☐ May be shared on the conditions below &nbsp; ☐ May not be shared</p>
<div class="blanks"><div class="across">Conditions and remarks</div><div>Name</div><div>Role</div><div>Signature</div><div>Date</div></div>
</section>
</main>
</body>
</html>
`.markup;
}

function summary(concerns: Concern[]): Html | false {
  const rows = [...groupBy(concerns, ({ level, kind }) => `${level}-${kind}`)].map(([id, group]) => {
    const { level, kind, reason } = group[0]!;
    const places = [...new Set(group.map(({ where }) => where).filter(Boolean))];
    const more = places.length > 3 ? ` and ${formatCount(places.length - 3)} more` : '';
    return markup`<tr><td><span class="badge ${level}">${LEVELS[level]}</span></td><td><a href="#${id}">${CONCERN_TITLES[kind]}</a></td><td>${places.slice(0, 3).join('; ') + more || reason}</td></tr>\n`;
  });
  return (
    rows.length > 0 &&
    table(markup`<th class="narrow">Level</th><th class="wide">What</th><th>Where</th>`, rows)
  );
}

function coverage({ coverage: counts, scanned, against }: EvidenceReport): Html {
  const read = [
    scanned > 0 &&
      `the headers of ${countOf(scanned, 'DICOM file')} (${countOf(counts.patients, 'patient ID')}, ${countOf(counts.series, 'series', 'series')}) at every depth`,
    counts.volumes > 0 && countOf(counts.volumes, 'NIfTI header'),
    counts.sidecars > 0 && countOf(counts.sidecars, 'sidecar'),
    counts.tables > 0 && countOf(counts.tables, 'table'),
    counts.archives > 0 && `the names and comments in ${countOf(counts.archives, 'archive')}`,
    counts.containers > 0 &&
      `the labels, fields, tags and info of ${countOf(counts.containers, 'container')} and their files`,
    counts.containers > 0 ? 'all file names' : 'all file and folder names',
  ];
  const unread = [
    `the pixels of ${countOf(counts.images + counts.volumes, 'image')}`,
    counts.not_scanned > 0 && `${countOf(counts.not_scanned, 'file')}, wholly or in part`,
    counts.containers > 0 &&
      'earlier versions, deleted files, snapshots, job logs, and copies that were exported',
  ];
  const list = (parts: (string | false)[]): string =>
    `${parts
      .filter(Boolean)
      .join('; ')
      .replace(/^./, (first) => first.toUpperCase())}.`;
  const compared = against
    ? `With a source of ${countOf(against.files, 'file')} and ${countOf(against.patients, 'patient')}, to which ${formatCount(against.matched)} of ${countOf(scanned, 'DICOM file')} were matched. The page shows no value or path that only the source has.`
    : 'With nothing.';
  return markup`<h2>What was checked</h2>
<table>
<tr><th class="narrow">Read</th><td>${list(read)}</td></tr>
<tr><th>Not read</th><td>${list(unread)}</td></tr>
<tr><th>Compared</th><td>${compared}</td></tr>
</table>`;
}

function keptOut({ project }: EvidenceReport, limit: number): Html | false {
  if (!project) return false;
  const words = projectInWords(project);
  const list = (lines: string[]): Html =>
    markup`${lines.slice(0, limit).map((line) => markup`<span class="path">${line}</span>`)}${leftOut(lines.length - limit)}`;
  const held = project.held.map(({ import_id, files }) => `${countOf(files, 'file')} in import ${import_id}`);
  const withdrawals = (project.withdrawals ?? []).map(({ id, created }) => `${created.slice(0, 10)}: ${id}`);
  return markup`<h2>Kept out of the project</h2>
<table>
<tr class="long"><th class="narrow">Held</th><td>${words.held}${held.length > 0 && ' Each import lists its files, whose paths may identify.'}${list(held)}</td></tr>
<tr class="long"><th>Withdrawn</th><td>${words.withdrawals}${list(withdrawals)}</td></tr>
</table>`;
}

function concernSection(
  level: Level,
  title: string,
  concerns: Concern[],
  most: (count: number) => number,
): Html | false {
  const ofLevel = concerns.filter((concern) => concern.level === level);
  const row = (concern: Concern): Html => {
    const { kind, where, files, examples } = concern;
    const isList = LISTED_IN_FULL.includes(kind);
    const shown = examples.slice(0, most(SHOWN.rows));
    const cell = shown.some(({ value }) => value)
      ? markup`${shown.map(({ value }) => markup`<code class="value">${value}</code> `)}<span class="soft">${furtherValues(concern, shown.length)}</span><span class="path">First in ${shortPath(shown[0]!.path)}</span>`
      : shown.map(({ path }) => markup`<span class="path">${shortPath(path)}</span>`);
    return markup`<tr${isList && new Html(' class="long"')}><td class="wide">${where || 'Whole files'}</td><td class="number">${files > 0 && countOf(files, 'file')}</td><td>${cell}${isList && leftOut(files - shown.length)}</td></tr>\n`;
  };
  const sections = [...groupBy(ofLevel, ({ kind }) => kind)].map(
    ([
      kind,
      ofKind,
    ]) => markup`<h3 id="${level}-${kind}"><span class="badge ${level}">${LEVELS[level]}</span> ${CONCERN_TITLES[kind]}</h3>
${[...groupBy(ofKind, ({ reason }) => reason)].map(
  ([reason, rows]) =>
    markup`<p class="reason">${reason}</p>${kind !== 'face' && rows.some(({ examples }) => examples.length > 0) && markup`<table>${rows.map(row)}</table>`}\n`,
)}`,
  );
  return sections.length > 0 && markup`<h2>${title}</h2>\n${sections}`;
}

function profile({ known_from, name, version, details, files }: ProfileUse): Html {
  return markup`<h3>${name}${version !== null && `, version ${version}`}</h3>
<p>${countOf(files, 'file')}. ${KNOWN_FROM[known_from]}</p>
${details.length > 0 && markup`<pre>${details.join('\n')}</pre>`}`;
}

function treatments({ treatments: all, against }: EvidenceReport): Html | false {
  const outcome = ({ observed, files }: ElementTreatment): string =>
    observed?.replace(/^kept in .*/, 'kept in some files') ?? (files > 0 ? 'has a value' : 'absent or empty');
  const relevant = all.filter(({ observed }) => observed !== 'not in the source');
  const rows = [...groupBy(relevant, (each) => `${outcome(each)}\0${each.declared.join(' or ')}`)]
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([, group]) => {
      const names = group.map(({ name }) => name).filter((name) => !/^\(...[13579BDF],/.test(name));
      const unnamed = group.length - names.length;
      if (unnamed > 0) names.push(countOf(unnamed, 'private element'));
      return markup`<tr class="long"><td>${outcome(group[0]!)}</td><td>${group[0]!.declared.join(' or ') || '–'}</td><td>${names.join(', ')}</td></tr>\n`;
    });
  return (
    rows.length > 0 &&
    markup`<h2>What was done to each element</h2>
<p>“Declared” is what the profile above says is done, and a dash means that it does not say. ${
      against
        ? '“Found” comes from comparing values with the source’s. Text that is “cleaned” is “kept” where nothing had to go.'
        : 'What was really changed can be known only by comparing with the source.'
    } Measurements and other technical elements are left out.</p>
${table(markup`<th class="narrow">Found</th><th class="narrow">Declared</th><th>Elements</th>`, rows)}`
  );
}

function values({ elements, other_values }: EvidenceReport, most: (count: number) => number): Html {
  const isCode = ({ name, vr }: CensusEntry): boolean => ['UI', 'TM'].includes(vr) || name.endsWith('.uid');
  const isPrivate = ({ name }: CensusEntry): boolean => /^\(...[13579BDF],/.test(name);
  const groups: [string, number, (entry: CensusEntry) => boolean][] = [
    [
      'Private numbers and binary data',
      SHOWN.machine,
      (entry) => isPrivate(entry) && !TEXT_VR.test(entry.vr),
    ],
    ['Private text', SHOWN.text, isPrivate],
    ['Times of day and UIDs', SHOWN.codes, isCode],
    ['Dates with times', SHOWN.codes, ({ vr }) => vr === 'DT'],
    ['Dates', SHOWN.dates, ({ vr }) => vr === 'DA'],
    ['Equipment, codes and other technical text', SHOWN.text, isTechnical],
    ['People, places and descriptions', SHOWN.text, () => true],
  ];
  const byTitle = groupBy(elements, (entry) => groups.find(([, , test]) => test(entry))![0]);
  const section = (
    title: string,
    entries: CensusEntry[],
    limitOf: (entry: CensusEntry) => number,
  ): Html | false =>
    entries.length > 0 &&
    markup`<h3>${title}</h3>
${table(
  markup`<th class="wide">Name</th><th>Values, with the number of files that have each</th>`,
  entries.map((entry) => valueRow(entry, most(limitOf(entry)))),
)}`;
  // Names that are made of UIDs tell no more than those do.
  const limitOutside = (entry: CensusEntry): number =>
    entry.values.some(({ value }) => isReadable(value))
      ? SHOWN.text
      : isCode(entry) || entry.values.every(({ value }) => /^[\d.]{16}/.test(value))
        ? SHOWN.codes
        : SHOWN.numbers;
  const [text, ...rest] = groups
    .toReversed()
    .map(([title, limit]) => section(title, byTitle.get(title) ?? [], () => limit));
  return markup`<h2>Values that remain</h2>
<p>Read the text: a name that is also an ordinary word can pass any rule. Every distinct text is listed, up to ${formatCount(SCAN_LIMITS.distinctValues)} under one name, and any that is left out is under “${CONCERN_TITLES.coverage}”. Of dates, UIDs, numbers and binary data, only the commonest are shown. All were judged.</p>
${text}${section('Names, labels, sidecars and tables', other_values, limitOutside)}${rest}`;
}

function isTechnical({ name }: CensusEntry): boolean {
  const tag = findTag(name);
  return tag !== undefined && ['text', 'fixed'].includes(roleOfElement(tag, standardEntry(tag)!.vr) ?? '');
}

function valueRow({ name, values: all, truncated }: CensusEntry, limit: number): Html {
  const hidden = all.length - limit;
  const more =
    hidden > 0 ? `and ${truncated ? 'over ' : ''}${formatCount(hidden)} more` : truncated && 'and more';
  const shown = all
    .slice(0, limit)
    .map(
      ({ value, files }) => markup`<code class="value">${value}</code><small>${formatCount(files)}</small> `,
    );
  return markup`<tr${shown.length > SHOWN.dates && new Html(' class="long"')}><td>${name}</td><td>${shown}<span class="soft">${more}</span></td></tr>\n`;
}

/** The place for a sheet of the images in which text was blacked out. */
function redactedImages(): Html {
  return markup`<h2>Redacted images</h2>
<p>None is shown, because pixels were not read. Images that declare text, or are of a kind that often shows it, are listed above under “${CONCERN_TITLES['burned-in']}”, if there are any. Open those in a viewer.</p>`;
}

function headScans({ head_scans: scans }: EvidenceReport, limit: number): Html {
  const rows = scans
    .slice(0, limit)
    .map(
      ({ description, files, reason, path }) =>
        markup`<tr><td>${description}<span class="path">${shortPath(path)}</span></td><td class="number">${formatCount(files)}</td><td>${reason}</td></tr>\n`,
    );
  return markup`<h2>Head scans</h2>
<p>${scans.length > 0 ? `${countOf(scans.length, 'series', 'series')} may show a face` : 'No series seems to show a face'}, going by the headers. Localizers, field maps and echo-planar series are taken to be too coarse.</p>
${rows.length > 0 && table(markup`<th>Series</th><th class="number">Files</th><th class="wide">Why</th>`, rows)}${leftOut(scans.length - rows.length)}`;
}

function notRead({ not_scanned: files, coverage: counts }: EvidenceReport, limit: number): Html | false {
  const rows = files
    .slice(0, limit)
    .map(({ path, reason }) => markup`<tr><td>${path}</td><td>${reason}</td></tr>\n`);
  return (
    rows.length > 0 &&
    markup`<h2>Files that were not read</h2>
${table(markup`<th>File</th><th>Why</th>`, rows)}${leftOut(counts.not_scanned - rows.length)}`
  );
}

/** The end of a UID is enough to find its file. */
function shortPath(path: string): string {
  return path.replace(/[\d.]{24,}\d/g, (uid) => `…${uid.slice(-10)}`);
}

function leftOut(count: number): Html | false {
  return count > 0 && markup`<p class="soft">And ${formatCount(count)} more.</p>`;
}

function table(headings: Html, rows: Html[]): Html {
  return markup`<table><thead><tr>${headings}</tr></thead><tbody>\n${rows}</tbody></table>`;
}
