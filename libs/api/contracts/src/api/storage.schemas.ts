import { z } from 'zod';
import { idSchema, labelSchema, timeSchema } from './common.schemas';

const containerIds = z.array(idSchema).max(1000).default([]);

export const storageSchema = z.object({
  id: idSchema,
  label: z.string(),
  type: z.enum(['fs', 's3', 'gs', 'az']),
  location: z.string().describe('The URL without its credentials'),
  grants: z.array(z.object({ container_id: idSchema, path: z.string(), access: z.enum(['read', 'write']) })),
  created: timeSchema,
});
export type Storage = z.infer<typeof storageSchema>;

export const newStorageSchema = z.strictObject({
  label: labelSchema,
  url: z.string().max(32_768),
  read: containerIds.describe('Groups and projects that may import from it'),
  write: containerIds.describe('Groups and projects that may also export to it'),
  replace: z.boolean().default(false).describe('Give the storage with this label a new URL and grants'),
});
export type NewStorage = z.output<typeof newStorageSchema>;
