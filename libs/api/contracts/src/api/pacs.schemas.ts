import { z } from 'zod';
import { idSchema, labelSchema, textSchema, timeSchema } from './common.schemas';

const aeTitleSchema = z
  .string()
  .trim()
  .regex(/^[ -[\]-~]{1,16}$/, 'an AE title is 1 to 16 ASCII characters, with no backslash');

export const httpUrlSchema = z
  .url({ protocol: /^https?$/, error: 'must be an address that starts with http:// or https://' })
  .max(2048, 'may be at most 2048 characters')
  .refine((url) => !/^[^/]*\/\/[^/?#]*@/.test(url), 'must not hold a user or password');

const containerIds = z.array(idSchema).max(1000).default([]);
const addressSchema = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], {
  error: 'must be an IP address, or a range such as 192.0.2.0/24',
});
const retrieveSchema = z.enum(['move', 'get']);

export const newPacsSchema = z.strictObject({
  label: labelSchema,
  ae_title: aeTitleSchema.optional(),
  host: z.union([z.ipv6(), z.hostname()], { error: 'must be a host name or an IP address' }).optional(),
  port: z
    .int()
    .min(1)
    .max(65_535)
    .optional()
    .describe('Where it listens. A scanner that only sends has none'),
  addresses: z
    .array(addressSchema)
    .max(100)
    .default([])
    .describe('Where it may call from. Default: its host'),
  tls: z.boolean().default(false).describe('Call it with TLS'),
  ca: z
    .string()
    .max(65_536)
    .optional()
    .describe("The authority of its certificate, in PEM. Default: the system's"),
  url: httpUrlSchema.optional().describe('Its DICOMweb root. Exports then go by STOW-RS'),
  authorization: z
    .string()
    .regex(/^[ -~]{1,8192}$/, 'must be one line of ASCII')
    .optional()
    .describe('The Authorization header for that root'),
  retrieve: retrieveSchema.default('move'),
  requests_per_minute: z
    .int()
    .min(1)
    .max(60_000)
    .default(60)
    .describe('Queries and retrievals, of all pulls together'),
  route_by: z
    .array(labelSchema)
    .max(10)
    .default(['StudyComments'])
    .describe('Elements that may hold a routing string'),
  routes: z
    .array(z.strictObject({ called_ae: aeTitleSchema, project_id: idSchema }))
    .max(1000)
    .default([])
    .describe('Where data with no routing string goes'),
  send: containerIds.describe(
    'Groups and projects that its routing strings may name, beside those of `routes`',
  ),
  pull: containerIds.describe('Groups and projects that may search it and pull from it'),
  export: containerIds.describe('Groups and projects that may export to it'),
  replace: z.boolean().default(false).describe('Give the PACS with this label these settings'),
});
export type NewPacs = z.output<typeof newPacsSchema>;

export const pacsSchema = z.object({
  id: idSchema,
  label: z.string(),
  grants: z.array(
    z.object({ container_id: idSchema, path: z.string(), access: z.enum(['send', 'pull', 'export']) }),
  ),
  settings: z
    .object({
      ae_title: z.string().nullable(),
      host: z.string().nullable(),
      port: z.int().nullable(),
      addresses: z.array(z.string()),
      tls: z.boolean(),
      url: z.string().nullable(),
      retrieve: retrieveSchema,
      requests_per_minute: z.int(),
      route_by: z.array(z.string()),
      routes: z.array(z.object({ called_ae: z.string(), project_id: idSchema, path: z.string() })),
    })
    .nullable()
    .describe('Null unless the caller is a site admin'),
  created: timeSchema,
});
export type Pacs = z.infer<typeof pacsSchema>;

export const heldTransferSchema = z.object({
  id: idSchema,
  pacs: z.object({ id: idSchema, label: z.string() }),
  called_ae: z.string(),
  code: z.string(),
  reason: z.string(),
  routing_string: z.string().nullable(),
  study: z
    .object({ patient_id: z.string(), accession: z.string(), date: z.string(), description: z.string() })
    .nullable()
    .describe('From its first instance, as it was sent. Null if that cannot be read'),
  series: z.int(),
  instances: z.int(),
  bytes: z.int(),
  created: timeSchema,
});
export type HeldTransfer = z.infer<typeof heldTransferSchema>;

export const assignmentSchema = z.strictObject({
  path: textSchema.describe('fw://GROUP/PROJECT[/SUBJECT[/SESSION[/ACQUISITION]]]'),
});
