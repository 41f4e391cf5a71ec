// The two ways to scan what a site has: by one of its workers, or by fetching it.
import type { Container, DeidProfile, FileEntry } from '@larmor/contracts';
import { redactSecrets } from '@larmor/deid';
import type { ByteSource } from '@larmor/dicom';
import type { EvidenceReport, ProjectState, ScanItem, ScanProfile } from '@larmor/evidence';
import { allOf, hasEnded, pagesOf, pollUntil, Problem, type LarmorClient } from '@larmor/sdk';
import { countOf, formatSitePath } from '@larmor/text';
import { connect } from '../site/connect';
import { resolveTarget, type Target } from '../site/resolve';
import { UsageError } from '../terminal/errors';
import { cancelOnInterrupt } from '../terminal/interrupt';
import { note } from '../terminal/output';

const NOTE_EVERY_MS = 5000;
/** A zip's members lie one after another, so most reads are answered by the one before. */
const READ_AHEAD_BYTES = 8 * 2 ** 20;

/** Undefined when the user may read the data, but not have the site keep a report on it. */
export async function scanOnSite(path: string, against?: string): Promise<EvidenceReport | undefined> {
  const client = connect();
  const idOf = async (place: string): Promise<string> => (await resolveScanned(client, place)).container.id;
  const body = { container_id: await idOf(path), against_id: against && (await idOf(against)) };
  const started = await client.createDeidScan({ body }).catch(ifForbidden(undefined));
  if (!started)
    return void note(
      'It takes the admin role to scan on the site, so the files are fetched and scanned here.',
    );

  const params = { id: started.id };
  const tell = nowAndThen('Scanning');
  const { error } = await cancelOnInterrupt(
    (signal) =>
      pollUntil(
        () => client.getDeidScan({ params, signal }),
        (scan) => (tell(scan.files), hasEnded(scan)),
        signal,
      ),
    async () => {
      await client.deleteDeidScan({ params });
      throw new Error('The scan was cancelled.');
    },
  );
  if (error) throw new Error(error);
  return (await client.getDeidScanReport({ params })) as EvidenceReport;
}

export async function siteItems(path: string, label: string): Promise<AsyncIterable<ScanItem>> {
  const client = connect();
  const { lineage } = await resolveScanned(client, path);
  const profiles = await readableProfiles(client, lineage);
  const tell = nowAndThen(label);
  let files = 0;
  const pathOf = (above: Container[], ...below: string[]): string =>
    formatSitePath([...above.map(({ label }) => label), ...below]);

  async function* visit(above: Container[]): AsyncGenerator<ScanItem> {
    const container = above.at(-1)!;
    yield { kind: 'container', path: pathOf(above), container };
    for await (const page of pagesOf((query) =>
      client.listFiles({ query: { ...query, parent: container.id } }),
    ))
      for (const { id } of page) {
        const entry = await client.getFile({ params: { id } });
        const profile = profiles.get(entry.deid_profile_id ?? '');
        const open = (use: (source: ByteSource) => Promise<void>): Promise<void> =>
          use(remoteSource(client, entry));
        yield { kind: 'file', path: pathOf(above, entry.name), size: entry.size, open, entry, profile };
        tell(++files);
      }
    for await (const page of pagesOf((query) =>
      client.listContainers({ query: { ...query, parent: container.id } }),
    ))
      for (const child of page) yield* visit([...above, child]);
  }
  return (async function* () {
    for (let depth = 2; depth < lineage.length; depth++)
      yield { kind: 'container', path: pathOf(lineage.slice(0, depth)), container: lineage[depth - 1]! };
    yield* visit(lineage);
  })();
}

export async function projectState(path: string): Promise<ProjectState> {
  const client = connect();
  const project = (await resolveScanned(client, path)).lineage[1]!.id;
  const imports = await allOf((query) => client.listImports({ query: { ...query, project } }));
  const withdrawals = await allOf((query) => client.listWithdrawals({ query: { ...query, project } })).catch(
    ifForbidden(undefined),
  );
  return {
    held: imports.flatMap(({ id, options, counts }) =>
      counts.held > 0 && !options.dry_run ? { import_id: id, files: counts.held } : [],
    ),
    withdrawals: withdrawals?.map(({ id, created }) => ({ id, created })) ?? null,
  };
}

async function resolveScanned(client: LarmorClient, path: string): Promise<Target> {
  const target = await resolveTarget(client, path);
  if (target.file) throw new UsageError(`${path} is a file. Scan the container that holds it.`);
  if (target.container.type === 'group')
    throw new UsageError(`${path} is a group. Scan one project at a time.`);
  return target;
}

/** The one in force, and the earlier versions of each scope that the user manages. */
async function readableProfiles(
  client: LarmorClient,
  [group, project]: Container[],
): Promise<Map<string, ScanProfile>> {
  const { profile } = await client.getDeidProfile({ params: { scope: project!.id } });
  const all: DeidProfile[] = profile ? [profile] : [];
  for (const scope of [project!.id, group!.id, 'site']) {
    const versions = await allOf((query) =>
      client.listDeidProfileVersions({ params: { scope }, query }),
    ).catch(ifForbidden(undefined));
    if (!versions) break;
    all.push(...versions);
  }
  return new Map(
    all.map(({ id, name, version, text, has_lookup_table }) => [
      id,
      { id, name, version, text: redactSecrets(text), hasLookupTable: has_lookup_table },
    ]),
  );
}

function remoteSource(client: LarmorClient, { id, version, size }: FileEntry): ByteSource {
  let held = { offset: 0, bytes: Buffer.alloc(0) };
  async function read(offset: number, length: number): Promise<Buffer> {
    const end = Math.min(size, offset + length);
    let window = held;
    if (end > offset && (offset < window.offset || end > window.offset + window.bytes.length)) {
      const last = Math.min(size, Math.max(end, offset + READ_AHEAD_BYTES)) - 1;
      const response = await client.downloadFile({
        params: { id },
        query: { version },
        headers: { range: `bytes=${offset}-${last}` },
      });
      // A proxy may ignore the range, and send it all.
      held = window = {
        offset: response.status === 206 ? offset : 0,
        bytes: Buffer.from(await response.arrayBuffer()),
      };
    }
    return window.bytes.subarray(offset - window.offset, end - window.offset);
  }
  return { size, read };
}

function ifForbidden<T>(instead: T): (error: unknown) => T {
  return (error) => {
    if (error instanceof Problem && error.status === 403) return instead;
    throw error;
  };
}

function nowAndThen(label: string): (files: number) => void {
  let last = Date.now();
  return (files) => {
    if (Date.now() - last < NOTE_EVERY_MS) return;
    last = Date.now();
    note(`${label}: ${countOf(files, 'file')}`);
  };
}
