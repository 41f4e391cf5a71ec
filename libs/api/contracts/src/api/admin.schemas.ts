import { z } from 'zod';
import { userSchema } from './account.schemas';
import { idSchema, jsonObjectSchema, timeSchema } from './common.schemas';

export const statusSchema = z.object({
  version: z.string(),
  user: userSchema,
  projects: z.int(),
  active_runs: z.int(),
  held_items: z.int(),
  held_transfers: z.int().nullable().describe('Null unless the caller is a site admin'),
  parked_events: z.int().nullable().describe('Null unless the caller is a site admin'),
});
export type Status = z.infer<typeof statusSchema>;

export const parkedEventSchema = z.object({
  id: idSchema,
  type: z.string(),
  service: z.string(),
  data: jsonObjectSchema,
  attempts: z.int(),
  error: z.string(),
  parked: timeSchema,
});
export type ParkedEvent = z.infer<typeof parkedEventSchema>;
