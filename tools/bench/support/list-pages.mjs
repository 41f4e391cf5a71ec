// The pages that the lists case times, and what each must hold in a project that large-project.sql has filled.
import assert from 'node:assert/strict';

const timedId = (kind, n) => `0000000${kind}-0000-7000-8000-${n.toString(16).padStart(12, '0')}`;
const pathOf = ({ parents, label, name, tags }) =>
  [...parents.map((parent) => parent.label), label ?? name, ...tags].join('/').toLowerCase();
const valueOf = (hit, tag) => hit[tag].Value[0];

/**
 * Each is `[name, caller, path, count, check]`. The member has a role on the large project, and the neighbour only on
 * the template. A deep page starts four fifths of the way through its list.
 */
export async function listPages({ db, get, project, template, files }) {
  const rows = async (text) => (await db.query({ text, rowMode: 'array' })).rows;
  const pages = [];
  const add = (...page) => pages.push(page);
  const addForBoth = (name, ...rest) => ['admin', 'member'].forEach((caller) => add(name, caller, ...rest));

  /** `keys` selects the end of the cursor, down to the id, for the whole list in order. */
  async function addFirstAndDeep(name, caller, path, keys, size) {
    const limit = Number(/limit=(\d+)/.exec(path)?.[1] ?? 100);
    const [before, ...deep] = await rows(
      `${keys} OFFSET ${Math.min(size * 0.8, size - limit) - 1} LIMIT ${limit + 1}`,
    );
    const given = JSON.parse(Buffer.from((await get(caller, path)).next_cursor, 'base64url'));
    const place = Array.isArray(given) ? [...given.slice(0, -before.length), ...before] : before[0];
    const cursor = Buffer.from(JSON.stringify(place)).toString('base64url');
    const holds = (expected) => (items) =>
      assert.deepEqual(
        items.map(({ id }) => id),
        expected.map((row) => row.at(-1)),
      );
    add(name, caller, path, limit, holds(await rows(`${keys} LIMIT ${limit}`)));
    add(`${name}, deep`, caller, `${path}&cursor=${cursor}`, limit, holds(deep));
  }

  const [id, group] = [project.id, project.parent_id];
  const ofProject = `"projectId" = '${id}'`;
  const [[subject, patient]] = await rows(
    `SELECT id, label FROM container WHERE "parentId" = '${id}' ORDER BY label DESC LIMIT 1`,
  );

  const subjects = `SELECT label, id FROM container WHERE "parentId" = '${id}' ORDER BY 1, 2`;
  const containers = `SELECT label, id FROM container WHERE ${ofProject} AND id <> '${id}' ORDER BY 1, 2`;
  const allFiles = `SELECT name, id FROM file WHERE ${ofProject} ORDER BY 1, 2`;
  await addFirstAndDeep('subjects', 'member', `/containers?parent=${id}`, subjects, files / 50);
  await addFirstAndDeep('containers in a project', 'admin', `/containers?under=${id}`, containers, files / 5);
  await addFirstAndDeep('files in a project', 'admin', `/files?under=${id}`, allFiles, files);
  await addFirstAndDeep('files in a group', 'member', `/files?under=${group}`, allFiles, files);
  addForBoth('groups', '/containers', 1);
  addForBoth('containers in a group', `/containers?under=${group}`, 100);
  add('containers in a subject', 'member', `/containers?under=${subject}`, 12);
  add('files in a subject', 'member', `/files?under=${subject}`, 50);
  add('overview', 'member', `/projects/${id}/overview`, undefined, (_, overview) =>
    assert.deepEqual([overview.subjects, overview.sessions, overview.files], [files / 50, files / 25, files]),
  );

  const entries = (kind) =>
    `SELECT left(path, 300), id FROM search_entry WHERE "scopeId" = '${id}' AND kind = '${kind}' ORDER BY 1, 2`;
  await addFirstAndDeep('search of all files', 'member', '/search/files?q=', entries('file'), files);
  await addFirstAndDeep(
    'search of all sessions',
    'admin',
    `/search/containers?under=${id}&type=session`,
    entries('session'),
    files / 25,
  );
  add('search of all files, counted', 'admin', `/search/files?under=${id}`, 100, (_, { total }) =>
    assert.equal(total, files),
  );
  add('search of projects', 'admin', '/search/containers?type=project', 2);
  add('search in a subject', 'member', `/search/files?under=${subject}`, 50);
  add('search of a small project', 'neighbour', '/search/files?q=.nii', 0);
  for (const [what, route, q, count] of [
    ['a word in one file of 5', 'files', '.nii.gz', 100],
    ['a word in one file of 100', 'files', 'reviewed&limit=20', 20],
    ['a word in 20 files', 'files', 'blurred', 20],
    ['a word in no file', 'files', 'xylophone', 0],
    ["a subject's files", 'files', patient, 50],
    ['a rare and a common word', 'files', `${patient}+.png`, 10],
    ['a word in the last 16th of the files', 'files', 'sub-f', 100],
    ['two letters in no file', 'files', 'zq', 0],
    ['a word in most containers', 'containers', 'visit', 100],
    ['a word in no container', 'containers', 'xylophone', 0],
    ["a subject's containers", 'containers', patient, 13],
  ]) {
    const words = q.split('&')[0].split('+');
    addForBoth(`search for ${what}`, `/search/${route}?q=${q}`, count, (items) =>
      assert(items.every((item) => words.every((word) => pathOf(item).includes(word)))),
    );
  }

  const [[study, series, accession]] = await rows(`
    SELECT "studyUid", "seriesUid", attributes->>'AccessionNumber' FROM dicom_series WHERE "fileId" = '${timedId(1, 0)}'`);
  const newestFirst = (hits) => {
    const dates = hits.map((hit) => valueOf(hit, '00080020'));
    assert.deepEqual(dates, dates.toSorted().reverse());
  };
  for (const [what, query, count, check] of [
    ['studies', 'studies?limit=100', 100, newestFirst],
    ['studies from the 300th', 'studies?limit=100&offset=300', 100, newestFirst],
    ['studies before a date', 'studies?limit=25&StudyDate=-20161231', 25, newestFirst],
    ['studies by PatientID', `studies?PatientID=${patient}`, 2],
    ['studies by part of a name', `studies?PatientName=*${patient.slice(4)}*`, 2],
    ['studies by AccessionNumber', `studies?AccessionNumber=${accession}`, 1],
    ['studies by an absent description', 'studies?StudyDescription=*xylophone*', 0],
    ['studies by a rare modality', 'studies?ModalitiesInStudy=PT', 20],
    ['series', 'series?limit=100', 100, newestFirst],
    ['series by UID', `series?SeriesInstanceUID=${series}`, 1],
    ["a study's series", `studies/${study}/series`, 5],
    ["a study's instances", `studies/${study}/instances`, 5],
    ['instances', 'instances?limit=20', 20],
    ['instances by UID', `instances?SOPInstanceUID=${series}.1`, 1],
  ])
    add(`QIDO-RS ${what}`, 'member', `/projects/${id}/dicomweb/${query}`, count, check);

  const newest = (table, where) => `SELECT id FROM ${table} WHERE ${where} ORDER BY id DESC`;
  for (const [kind, run, items] of [
    ['import', timedId(3, files / 100), files],
    ['export', timedId(3, files / 100 + 1), files / 5],
  ]) {
    const runs = newest('run', `${ofProject} AND kind = '${kind}'`);
    await addFirstAndDeep(`${kind}s`, 'member', `/${kind}s?limit=20`, runs, files / 200);
    const report =
      kind === 'import'
        ? `SELECT generate_series(1, ${items})`
        : `SELECT id::int FROM export_item WHERE "runId" = '${run}' ORDER BY export_item.id`;
    await addFirstAndDeep(`an ${kind}'s report`, 'admin', `/${kind}s/${run}/items?limit=100`, report, items);
    add(`an ${kind}'s failures`, 'admin', `/${kind}s/${run}/items?status=failed`, 20);
    add(`an ${kind}'s counts`, 'member', `/${kind}s/${run}`, undefined, (_, { counts }) =>
      assert.deepEqual([counts.total, counts.failed], [items, 20]),
    );
  }
  add('imports of a small project', 'neighbour', '/imports', 1);

  await addFirstAndDeep(
    'snapshots',
    'member',
    '/snapshots?limit=20',
    newest('snapshot', ofProject),
    files / 200,
  );
  add('snapshots that differ in all', 'member', `/snapshots/${timedId(2, 1)}/diff/${timedId(2, 2)}`, 100);
  add('snapshots that differ in 20 files', 'member', `/snapshots/${timedId(2, 2)}/diff/${timedId(2, 3)}`, 20);

  await addFirstAndDeep('jobs', 'member', '/jobs?limit=100', newest('job', ofProject), files / 5);
  addForBoth('failed jobs', '/jobs?state=failed', 20);
  add('jobs in a group', 'admin', `/jobs?container=${group}`, 100);
  add('jobs in a subject', 'member', `/jobs?container=${subject}`, 10);
  add('jobs of a batch', 'member', `/jobs?batch=${timedId(4, 0)}`, 50);
  add('jobs of a file', 'member', `/jobs?file=${timedId(1, 0)}`, 1);
  add('jobs of a small project', 'neighbour', '/jobs', 0);
  await addFirstAndDeep('batches', 'member', '/batches?limit=20', newest('batch', 'true'), files / 250);
  add('batches of a small project', 'neighbour', '/batches', 0);

  await addFirstAndDeep(
    'collections',
    'member',
    '/collections?limit=20',
    'SELECT id FROM collection ORDER BY id',
    files / 250,
  );
  add("a collection's members", 'member', `/collections/${timedId(6, 0)}/members`, 50);
  add('collections of a small project', 'neighbour', '/collections', 0);

  const downloads = `SELECT to_char(at, 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'), id::int FROM audit_entry WHERE category = 'download' ORDER BY at DESC`;
  await addFirstAndDeep('audit of downloads', 'admin', '/audit?category=download', downloads, files / 5);
  for (const [what, query, count] of [
    ['all', '', 100],
    ['a user', 'user=user-3', 100],
    ['the large project', `project=${id}`, 100],
    ['a small project', `project=${template.id}&limit=1`, 1],
    ['a file', `target=${timedId(1, 0)}`, 1],
    ['a rare action', 'action=createProject', 2],
    ['refusals', 'outcome=refused', 20],
    ['the first day', 'until=2020-01-02T00:00:00Z', 100],
  ])
    add(`audit of ${what}`, 'admin', `/audit?${query}`, count);
  return pages;
}
