import { z } from 'zod';
import { LIMITS } from '../limits';

export const idSchema = z.guid('it must be an id, as a list shows it');
export const timeSchema = z.iso.datetime({ offset: true });
export const textSchema = z.string().max(LIMITS.textLength);
export const labelSchema = z.string().trim().min(1, 'must not be empty').max(LIMITS.labelLength);
export const jsonObjectSchema = z.record(z.string(), z.unknown());

export type JsonObject = z.infer<typeof jsonObjectSchema>;

export const pageQuerySchema = z.strictObject({
  cursor: textSchema.optional().describe('The next_cursor of the page before'),
  limit: z.coerce.number<number>().int().min(1).max(LIMITS.pageSize).default(100),
});

export type PageQuery = z.output<typeof pageQuerySchema>;

export interface Page<T> {
  items: T[];
  next_cursor: string | null;
}

export function pageOf<T>(item: z.ZodType<T>): z.ZodType<Page<T>> {
  return z.object({ items: z.array(item), next_cursor: z.string().nullable() });
}

export const byIdSchema = z.object({ id: idSchema });
