import type { Query, RenderJob, Table, TransformJob } from '@larmor/dataset-engine';

/** What the child process can be asked for, and what it answers. */
export interface Jobs {
  render: { input: RenderJob; result: Table[] };
  transform: { input: TransformJob; result: Table[] };
  query: { input: Query; result: number };
}

export type Request = {
  [Kind in keyof Jobs]: { kind: Kind; input: Jobs[Kind]['input']; memoryMb: number };
}[keyof Jobs];

export type Answer =
  | { result: unknown }
  | { outOfMemory: true }
  /** `isUsers` says that the message is for the user. */
  | { error: string; isUsers: boolean };
