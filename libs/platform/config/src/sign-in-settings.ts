// How people reach the gateway and sign in to it.
import { hostname } from 'node:os';
import { z } from 'zod';
import { amount, readEnvironment, webUrl, type Environment } from './environment';

const LOOPBACK = /^http:\/\/(localhost|127\.[\d.]+|\[::1\])(:|\/|$)/;

const schema = z
  .object({
    LARMOR_PUBLIC_URL: webUrl.optional(),
    LARMOR_JOB_SITE_URL: webUrl.optional(),
    LARMOR_ALLOWED_HOSTS: z
      .string()
      .regex(/^[\w.,\s-]*$/, 'must be host names with commas between, and no scheme or port')
      .default(''),
    LARMOR_PROXIES: amount.int().default(0),
    LARMOR_SESSION_HOURS: amount
      .positive()
      .max(24 * 90)
      .default(12),
    LARMOR_PASSWORDS: z.stringbool().default(true),
    LARMOR_OIDC_ISSUER: z
      .url()
      .refine((url) => url.startsWith('https:') || LOOPBACK.test(url), 'must start with https://')
      .optional(),
    LARMOR_OIDC_CLIENT_ID: z.string().optional(),
    LARMOR_OIDC_CLIENT_SECRET: z.string().optional(),
    LARMOR_OIDC_LABEL: z.string().default('Single sign-on'),
    LARMOR_OIDC_NAME_CLAIM: z.string().default('email'),
    LARMOR_OIDC_NEW_USERS: z.stringbool().default(false),
  })
  .refine((env) => !env.LARMOR_OIDC_ISSUER || env.LARMOR_OIDC_CLIENT_ID, {
    path: ['LARMOR_OIDC_CLIENT_ID'],
    error: 'must be set, since LARMOR_OIDC_ISSUER is',
  });

export interface OidcSettings {
  issuer: string;
  clientId: string;
  clientSecret?: string;
  label: string;
  nameClaim: string;
  /** Whether someone whom no admin has added gets an account, with no role. */
  addsUsers: boolean;
}

export abstract class SignInSettings {
  abstract readonly publicOrigin?: string;
  /** The names that the gateway answers to, beside any IP address. */
  abstract readonly hosts: string[];
  /** How many proxies stand in front of it, whose X-Forwarded-… headers are believed. */
  abstract readonly proxies: number;
  abstract readonly sessionMs: number;
  abstract readonly passwords: boolean;
  abstract readonly oidc?: OidcSettings;
}

export function readSignInSettings(environment: Environment): SignInSettings {
  const { env } = readEnvironment({ env: schema }, environment);
  const publicUrl = env.LARMOR_PUBLIC_URL ? new URL(env.LARMOR_PUBLIC_URL) : undefined;
  const hosts = [
    'localhost',
    hostname(),
    ...[publicUrl, env.LARMOR_JOB_SITE_URL].flatMap((url) => (url ? new URL(url).hostname : [])),
    ...env.LARMOR_ALLOWED_HOSTS.split(','),
  ];
  const {
    LARMOR_OIDC_ISSUER: issuer,
    LARMOR_OIDC_CLIENT_ID: clientId,
    LARMOR_OIDC_CLIENT_SECRET: clientSecret,
  } = env;
  const naming = {
    label: env.LARMOR_OIDC_LABEL,
    nameClaim: env.LARMOR_OIDC_NAME_CLAIM,
    addsUsers: env.LARMOR_OIDC_NEW_USERS,
  };
  return {
    publicOrigin: publicUrl?.origin,
    hosts: hosts.map((host) => host.trim().toLowerCase()).filter(Boolean),
    proxies: env.LARMOR_PROXIES,
    sessionMs: env.LARMOR_SESSION_HOURS * 3_600_000,
    passwords: env.LARMOR_PASSWORDS,
    oidc: issuer && clientId ? { issuer, clientId, clientSecret, ...naming } : undefined,
  };
}
