import type { EventData, EventType } from '@larmor/contracts';
import type { Queries } from '@larmor/db';

/** The events of one type that their handler has given up on, so that nothing waits for them. */
export function parkedWork<T extends EventType>(
  db: Queries,
  type: T,
): Promise<{ id: string; data: EventData<T>; error: string }[]> {
  return db
    .selectFrom('parked_event')
    .select(['id', 'data', 'error'])
    .where('type', '=', type as string)
    .$castTo<{ id: string; data: EventData<T>; error: string }>()
    .execute();
}
