// Finds the versions in a dataset's folder.
import { didYouMean } from '@larmor/text';
import { isDeepStrictEqual } from 'node:util';
import { DatasetError } from '../errors';
import { filesAt, readJsonObject, type DatasetFolder, type VersionFiles } from './dataset-folder';
import { DESCRIPTION, readDescription, type Description } from './description';

export const LATEST = 'latest/';
export const VERSIONS = 'versions/';

/** There only while `latest/` is being replaced. It names the folder that holds the previous version meanwhile. */
export const PUBLISHING = 'versions/publishing.json';

const PLACES_OF_LATEST = ['latest/latest/', LATEST, 'versions/latest/'];

export interface Version extends VersionFiles {
  /** Its folder in the dataset's. */
  base: string;
  description: Description;
}

/** What a dataset's folder held at one moment. */
export class DatasetLayout {
  private constructor(
    private readonly folder: DatasetFolder,
    readonly paths: string[],
  ) {}

  static async scan(folder: DatasetFolder): Promise<DatasetLayout> {
    const below = async (tops: string[]): Promise<string[]> =>
      (await Promise.all(tops.map(async (top) => (await folder.list(top)).map((path) => top + path)))).flat();
    const paths = await below([LATEST, VERSIONS]);
    // One version's own folder is a dataset too.
    return new DatasetLayout(
      folder,
      paths.length > 0 ? paths : await below(['tables/', 'schemas/', 'provenance/']),
    );
  }

  async latest(): Promise<Version | undefined> {
    const interrupted = await this.interruption();
    if (interrupted && !interrupted.previous) return undefined;
    const places = [...(interrupted?.previous ? [interrupted.previous] : []), ...PLACES_OF_LATEST, ''];
    const holdsParts = (base: string): boolean =>
      this.paths.some((path) => path.startsWith(`${base}tables/`) || path.startsWith(`${base}schemas/`));
    const base = places.find((place) => this.isWhole(place)) ?? places.find(holdsParts);
    return base === undefined ? undefined : this.at(base);
  }

  async find(version = 'latest'): Promise<Version | undefined> {
    const latest = await this.latest();
    if (version === 'latest' || latest?.description.version === version) return latest;
    if (this.isWhole(`${VERSIONS}${version}/`)) return this.at(`${VERSIONS}${version}/`);
    return (await this.all()).find(({ description }) => description.version === version);
  }

  async require(version = 'latest'): Promise<Version> {
    const found = await this.find(version);
    if (found) return found;
    const known = (await this.all()).map(({ description }) => description.version);
    if (known.length === 0)
      throw new DatasetError(
        'There is no dataset there: it has no latest/ folder with tables/ and schemas/.',
      );
    throw new DatasetError(
      `The dataset has no version "${version}".${didYouMean(version, known) || ` It has: ${known.join(', ')}.`}`,
    );
  }

  /** The latest, if there is one, and then the others from newest to oldest. */
  async all(): Promise<Version[]> {
    const latest = await this.latest();
    const earlier: Version[] = [];
    for (const path of this.paths) {
      const base = /^versions\/(?!latest\/)[^./][^/]*\//.exec(path)?.[0];
      if (base && path === base + DESCRIPTION) earlier.push(await this.at(base));
    }
    earlier.sort((a, b) => b.description.created.localeCompare(a.description.created));
    return latest
      ? [latest, ...earlier.filter(({ description }) => description.version !== latest.description.version)]
      : earlier;
  }

  async interruption(): Promise<{ previous?: string } | undefined> {
    if (!this.paths.includes(PUBLISHING)) return undefined;
    const { previous } = (await readJsonObject(this.folder, PUBLISHING)) ?? {};
    return typeof previous === 'string' && /^versions\/[^./][^/]*\/$/.test(previous) ? { previous } : {};
  }

  /** A version's description is written last and deleted first. */
  isWhole(base: string): boolean {
    return this.paths.includes(base + DESCRIPTION);
  }

  async at(base: string): Promise<Version> {
    const paths = this.paths.filter((path) => path.startsWith(base)).map((path) => path.slice(base.length));
    const files = filesAt(this.folder, base, paths.sort());
    return { ...files, base, description: await readDescription(files, base.split('/').at(-2) ?? 'latest') };
  }
}

export async function openVersion(folder: DatasetFolder, version?: string): Promise<Version> {
  return (await DatasetLayout.scan(folder)).require(version);
}

const READ_ATTEMPTS = 5;

/** Runs `read` again if a render replaced the version meanwhile, so that it never sees parts of two. */
export async function readSteadily<V extends VersionFiles & { base?: string; description: unknown }, T>(
  open: () => Promise<V>,
  read: (version: V) => Promise<T>,
): Promise<T> {
  const identity = ({ base, paths, description }: V): unknown => [base, paths, description];
  // Opening reads several files too, and so can be overtaken in the same way.
  const reopen = (): Promise<V> => open().catch(open);
  let version = await reopen();
  for (let attempt = 1; attempt <= READ_ATTEMPTS; attempt++) {
    const [outcome] = await Promise.allSettled([read(version)]);
    const now = await reopen();
    if (isDeepStrictEqual(identity(now), identity(version))) {
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value;
    }
    version = now;
  }
  throw new DatasetError('The dataset kept changing while it was read. Try again.');
}
