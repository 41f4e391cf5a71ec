// The studies service of PS3.18 10, for one project.
import { z } from 'zod';
import { LIMITS } from '../limits';
import { byIdSchema as project, textSchema } from './common.schemas';
import type { RouteRow } from './route';

export const DICOM_JSON = 'application/dicom+json';

const ROOT = '/projects/:id/dicomweb';
const STUDY = `${ROOT}/studies/:study`;
const SERIES = `${STUDY}/series/:series`;
const INSTANCE = `${SERIES}/instances/:instance`;

const study = project.extend({ study: textSchema });
const series = study.extend({ series: textSchema });
const instance = series.extend({ instance: textSchema });

const oneOrMore = z.union([textSchema, z.array(textSchema).max(LIMITS.pageSize)]);
const count = z.coerce.number<number>().int().nonnegative();

/** Any other key is an attribute to match, by keyword or tag. */
const searchQuerySchema = z
  .object({
    limit: count.optional().describe(`At most ${LIMITS.pageSize}`),
    offset: count.optional(),
    includefield: oneOrMore.optional(),
    fuzzymatching: textSchema.optional(),
  })
  .catchall(oneOrMore);
export type DicomSearchQuery = z.output<typeof searchQuerySchema>;

const read = { method: 'GET', permission: 'read data' } as const;
const search = { ...read, audit: 'query', query: searchQuerySchema, download: DICOM_JSON } as const;
const metadata = { ...read, audit: 'download', download: DICOM_JSON } as const;
const retrieve = { ...read, audit: 'download', download: 'multipart/related' } as const;
const store = {
  method: 'POST',
  permission: 'import data',
  audit: 'data',
  upload: 'multipart/related',
  download: DICOM_JSON,
} as const;

export const DICOMWEB_ROUTES = {
  storeInstances: {
    ...store,
    path: `${ROOT}/studies`,
    params: project,
    summary: 'STOW-RS: import instances',
  },
  storeStudyInstances: {
    ...store,
    path: STUDY,
    params: study,
    summary: 'STOW-RS: import instances of one study',
  },
  searchStudies: { ...search, path: `${ROOT}/studies`, params: project, summary: 'QIDO-RS: studies' },
  searchSeries: { ...search, path: `${ROOT}/series`, params: project, summary: 'QIDO-RS: series' },
  searchInstances: { ...search, path: `${ROOT}/instances`, params: project, summary: 'QIDO-RS: instances' },
  searchStudySeries: {
    ...search,
    path: `${STUDY}/series`,
    params: study,
    summary: "QIDO-RS: a study's series",
  },
  searchStudyInstances: {
    ...search,
    path: `${STUDY}/instances`,
    params: study,
    summary: "QIDO-RS: a study's instances",
  },
  searchSeriesInstances: {
    ...search,
    path: `${SERIES}/instances`,
    params: series,
    summary: "QIDO-RS: a series' instances",
  },
  retrieveStudy: { ...retrieve, path: STUDY, params: study, summary: 'WADO-RS: a study' },
  retrieveSeries: { ...retrieve, path: SERIES, params: series, summary: 'WADO-RS: a series' },
  retrieveInstance: { ...retrieve, path: INSTANCE, params: instance, summary: 'WADO-RS: an instance' },
  retrieveStudyMetadata: {
    ...metadata,
    path: `${STUDY}/metadata`,
    params: study,
    summary: "WADO-RS: a study's headers",
  },
  retrieveSeriesMetadata: {
    ...metadata,
    path: `${SERIES}/metadata`,
    params: series,
    summary: "WADO-RS: a series' headers",
  },
  retrieveInstanceMetadata: {
    ...metadata,
    path: `${INSTANCE}/metadata`,
    params: instance,
    summary: "WADO-RS: an instance's header",
  },
  retrieveFrames: {
    ...retrieve,
    path: `${INSTANCE}/frames/:frames`,
    params: instance.extend({
      frames: textSchema.regex(
        /^[1-9]\d{0,8}(,[1-9]\d{0,8})*$/,
        'must be numbers from 1 up, with commas between',
      ),
    }),
    summary: 'WADO-RS: frames, as they are stored',
  },
  retrieveBulkData: {
    ...retrieve,
    path: `${INSTANCE}/bulk/:element`,
    params: instance.extend({ element: textSchema }),
    summary: 'WADO-RS: the value that a BulkDataURI names',
  },
} as const satisfies Record<string, RouteRow>;
