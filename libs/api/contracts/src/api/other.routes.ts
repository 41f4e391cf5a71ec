// What the gateway serves beside Larmor's own API. These are in neither the OpenAPI document nor the SDK.
import { jsonObjectSchema as response } from './common.schemas';
import { API_PREFIX, underPrefix } from './route';

const read = { method: 'GET', permission: 'read data', audit: 'data', response } as const;
const container = { ...read, summary: 'Read a container with its files' } as const;

/** The reads that Flywheel's fw-gear package makes through Flywheel's SDK before it writes .metadata.json. */
export const FLYWHEEL_ROUTES = underPrefix('/api', {
  getFlywheelStatus: {
    ...read,
    path: '/auth/status',
    permission: 'any caller',
    summary: 'Who the caller is',
  },
  getFlywheelFile: { ...read, path: '/files/:id', summary: "Read a file's metadata" },
  getFlywheelContainer: { ...container, path: '/containers/:id' },
  getFlywheelProject: { ...container, path: '/projects/:id' },
  getFlywheelSubject: { ...container, path: '/subjects/:id' },
  getFlywheelSession: { ...container, path: '/sessions/:id' },
  getFlywheelAcquisition: { ...container, path: '/acquisitions/:id' },
  getFlywheelAnalysis: { ...container, path: '/analyses/:id' },
});

const open = { method: 'GET', permission: 'anyone', audit: 'site', recorded: 'if refused' } as const;

/** None holds any of the site's data. */
export const SITE_ROUTES = {
  ...underPrefix('', {
    getLiveness: { ...open, path: '/healthz', summary: 'Whether the gateway runs', response },
    getReadiness: { ...open, path: '/readyz', summary: 'Whether it can use its servers', response },
    getConsolePage: { ...open, path: '/*', summary: 'A page or asset of the console', download: 'text/html' },
  }),
  ...underPrefix(API_PREFIX, {
    getOpenApi: { ...open, path: '/openapi.json', summary: 'The OpenAPI document', response },
    getApiDocs: {
      ...open,
      path: '/docs',
      summary: 'The same as pages, with assets below it',
      download: 'text/html',
    },
  }),
};
