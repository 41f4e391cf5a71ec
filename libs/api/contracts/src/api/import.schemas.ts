import { z } from 'zod';
import { LIMITS } from '../limits';
import { idSchema, labelSchema, textSchema, timeSchema } from './common.schemas';
import {
  commonRuleKeys,
  commonRunOptions,
  newRunKeys,
  patternsSchema,
  runItemSchema,
  runSchema,
} from './run.schemas';

export const conflictStrategySchema = z.enum(['skip', 'update', 'review']);
export type ConflictStrategy = z.infer<typeof conflictStrategySchema>;

const importRuleSchema = z
  .strictObject({
    ...commonRuleKeys,
    type: labelSchema,
    mappings: patternsSchema,
    defaults: patternsSchema,
    overrides: patternsSchema,
    group_by: textSchema,
    zip: z.boolean(),
    zip_single: z.boolean(),
    dicom_instance_name: textSchema,
    dicom_group_by: patternsSchema,
    dicom_split_localizer: z.boolean(),
  })
  .partial();

export const importOptionsSchema = z.strictObject({
  ...commonRunOptions,
  rules: z
    .array(importRuleSchema)
    .min(1)
    .max(LIMITS.rules)
    .default([{ type: 'dicom' }, {}]),
  container_id: idSchema.optional().describe('Store every file in this container, in place of any rules'),
  vouch: z
    .boolean()
    .optional()
    .describe(
      'With container_id, for a project admin: store unchanged the files that the profile does not cover',
    ),
  unpack_source: z.boolean().optional().describe('What is sent is one archive, whose members are the source'),
  conflict_strategy: conflictStrategySchema.default('review'),
  fail_fast: z
    .string()
    .regex(/^(\d{1,9}|\d{1,3}(\.\d+)?%)$/, 'must be a count or a share, such as 10 or 5%')
    .optional(),
  limit: z.int32().positive().optional().describe("Only the storage's first files"),
  local_deid: z
    .strictObject({ name: labelSchema.optional(), key_fingerprint: labelSchema.optional() })
    .optional()
    .describe('The client applies a profile of its own before it sends anything'),
});
export type ImportOptions = z.output<typeof importOptionsSchema>;

export const newImportSchema = importOptionsSchema.extend(newRunKeys);
export type NewImport = z.output<typeof newImportSchema>;

export const importSchema = runSchema.extend({
  options: importOptionsSchema,
  via: z.enum(['dimse', 'stow', 'pull']).nullable().describe('How the data came, if from another system'),
  unread_uploads: z.int().describe('Batches whose files are not yet in the counts'),
  deid_profile: z.object({ id: idSchema, name: z.string().nullable(), version: z.int() }).nullable(),
});
export type Import = z.infer<typeof importSchema>;

export const importItemSchema = runItemSchema.extend({
  destination: z.string().nullable(),
  branch: z
    .array(z.string())
    .describe('In a dry run: what tells each container below the project from others with its label'),
  ref: z.string().nullable().describe('As the client sent it'),
});
export type ImportItem = z.infer<typeof importItemSchema>;

export const heldDecisionSchema = z.strictObject({
  action: z
    .enum(['accept', 'reject', 'same-person', 'another-person'])
    .describe(
      "The last two decide on items held as `possibly-another-person`, and on those people's other items",
    ),
  person: z
    .int()
    .positive()
    .optional()
    .describe(
      'With `same-person`: which of several people, as the reason numbers them. Default: the most alike',
    ),
  item_ids: z.array(z.int().nonnegative()).max(30_000).optional().describe('Default: every held item'),
  code: labelSchema.optional().describe('Only items held for this reason'),
});
export type HeldDecision = z.infer<typeof heldDecisionSchema>;

export const heldResolutionSchema = z.object({
  resolved: z.int(),
  undecided: z
    .int()
    .describe('Items that `accept` left held, because they need `same-person` or `another-person`'),
});
export type HeldResolution = z.infer<typeof heldResolutionSchema>;

/** The PAX header key under which a tar entry may have an EntryNote, as JSON. */
export const ENTRY_NOTE = 'LARMOR.note';

export const entryNoteSchema = z
  .strictObject({
    /** The entry is empty, and stands for a source file that the client did not send. */
    unsent: z.object({ status: z.enum(['skipped', 'failed']), code: labelSchema, reason: textSchema }),
    size: z.int().nonnegative(),
    created: timeSchema,
    // The rest is for a client that de-identifies, and so must run the filters itself, on the source's header.
    rule: z.int().nonnegative(),
    matched_filters: patternsSchema,
    warnings: patternsSchema,
    name: labelSchema,
    /** Comes back in the report, so that the client need not send the source's path. */
    ref: z.string().max(4 * LIMITS.textLength),
    /** Used where the client's profile removed a UID. */
    uids: z.object({ study: labelSchema, series: labelSchema, instance: labelSchema }),
  })
  .partial();
export type EntryNote = z.infer<typeof entryNoteSchema>;
