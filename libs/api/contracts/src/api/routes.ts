import { ACCOUNT_ROUTES } from './account.routes';
import { AUDIT_ROUTES } from './audit.routes';
import { CONSOLE_ROUTES } from './console.routes';
import { HIERARCHY_ROUTES } from './hierarchy.routes';
import { GEAR_ROUTES } from './gear.routes';
import { DATASET_ROUTES } from './dataset.routes';
import { DEID_SCAN_ROUTES } from './deid-scan.routes';
import { DICOMWEB_ROUTES } from './dicomweb.routes';
import { PACS_ROUTES } from './pacs.routes';
import { JOB_ROUTES } from './job.routes';
import { API_PREFIX, underPrefix } from './route';
import { RUN_ROUTES } from './run.routes';
import { SIGN_IN_ROUTES } from './sign-in.routes';
import { SNAPSHOT_ROUTES } from './snapshot.routes';
import { STORAGE_ROUTES } from './storage.routes';
import { WEBHOOK_ROUTES } from './webhook.routes';

/** Larmor's own API, which the OpenAPI document describes and the SDK calls. */
export const ROUTES = underPrefix(API_PREFIX, {
  ...HIERARCHY_ROUTES,
  ...SNAPSHOT_ROUTES,
  ...DEID_SCAN_ROUTES,
  ...STORAGE_ROUTES,
  ...RUN_ROUTES,
  ...GEAR_ROUTES,
  ...JOB_ROUTES,
  ...DATASET_ROUTES,
  ...PACS_ROUTES,
  ...DICOMWEB_ROUTES,
  ...WEBHOOK_ROUTES,
  ...CONSOLE_ROUTES,
  ...SIGN_IN_ROUTES,
  ...ACCOUNT_ROUTES,
  ...AUDIT_ROUTES,
});

export type Routes = typeof ROUTES;
export type RouteName = keyof Routes;
