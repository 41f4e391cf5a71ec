import { z } from 'zod';

/** RFC 9457. */
export const problemSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  detail: z.string(),
});

/** A refusal whose message is fit to show to the caller. The gateway sends it and the SDK throws it. */
export class Problem extends Error {
  override readonly name = 'Problem';

  constructor(
    readonly status: number,
    detail: string,
  ) {
    super(detail);
  }
}

export const badRequest = (detail: string): Problem => new Problem(400, detail);
export const forbidden = (detail: string): Problem => new Problem(403, detail);
export const notFound = (detail: string): Problem => new Problem(404, detail);
export const conflict = (detail: string): Problem => new Problem(409, detail);
