import { MIGRATIONS } from './generated/migrations';

/** The migrations are the version of a whole site: of its rows, and of the blobs that they name. */
export function isFromNewerRelease(migrations: string[]): boolean {
  return migrations.some((name) => !MIGRATIONS.some((known) => known.name === name));
}
