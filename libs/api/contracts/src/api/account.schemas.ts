import { z } from 'zod';
import { LIMITS } from '../limits';
import { idSchema, labelSchema, timeSchema } from './common.schemas';

/** From the least to the most. */
export const ROLES = ['read-only', 'read-write', 'admin'] as const;
export const roleSchema = z.enum(ROLES);
export type Role = z.infer<typeof roleSchema>;

/** A request that rests on the session cookie must have this header to change anything. No other site's page can set it. */
export const CSRF_HEADER = 'x-larmor-csrf';

export const userSchema = z.object({
  id: idSchema,
  name: z.string(),
  site_admin: z.boolean(),
  disabled: z.boolean(),
  has_password: z.boolean(),
  oidc_linked: z
    .boolean()
    .describe('Whether someone has signed in as this user through the identity provider'),
  created: timeSchema,
});
export type User = z.infer<typeof userSchema>;

export const newUserSchema = z.strictObject({ name: labelSchema, site_admin: z.boolean().default(false) });

export const typedPasswordSchema = z.string().max(LIMITS.passwordLength);

export const userChangeSchema = z
  .strictObject({
    site_admin: z.boolean(),
    disabled: z.boolean().describe('Their keys, sessions and jobs stop working while this is true'),
    password: typedPasswordSchema
      .min(LIMITS.shortestPassword, `must have at least ${LIMITS.shortestPassword} characters`)
      .nullable()
      .describe('Null removes it'),
    current_password: typedPasswordSchema.describe("Needed to change one's own, except for a site admin"),
    oidc_linked: z.literal(false).describe('Lets another identity with this name sign in as the user'),
  })
  .partial();
export type UserChange = z.infer<typeof userChangeSchema>;

export const apiKeySchema = z.object({
  id: idSchema,
  user: z.string(),
  label: z.string(),
  read_only: z.boolean(),
  created: timeSchema,
  expires: timeSchema.nullable(),
});
export type ApiKey = z.infer<typeof apiKeySchema>;

export const issuedKeySchema = apiKeySchema.extend({ key: z.string().describe('Shown this once') });
export type IssuedKey = z.infer<typeof issuedKeySchema>;

export const otherUserSchema = labelSchema.optional().describe("Another user's name; for site admins");

export const newKeySchema = z.strictObject({
  label: labelSchema.default('default'),
  user: otherUserSchema,
  read_only: z
    .boolean()
    .default(false)
    .describe('It has the read-only role wherever its user has any, and is no site admin'),
  expires: timeSchema.optional(),
});
export type NewKey = z.output<typeof newKeySchema>;

export const grantSchema = z.object({ user: z.string(), role: roleSchema });
export type Grant = z.infer<typeof grantSchema>;

export const signInMethodsSchema = z.object({
  password: z.boolean(),
  oidc: z.object({ label: z.string() }).nullable(),
});
export type SignInMethods = z.infer<typeof signInMethodsSchema>;

export const signInLinkSchema = z.object({
  url: z.string(),
  token: z.string(),
  user: z.string(),
  expires: timeSchema,
});
export type SignInLink = z.infer<typeof signInLinkSchema>;
