import { z } from 'zod';
import {
  otherUserSchema,
  signInLinkSchema,
  signInMethodsSchema,
  typedPasswordSchema,
  userSchema,
} from './account.schemas';
import { labelSchema, textSchema } from './common.schemas';
import type { RouteRow } from './route';

export const SIGN_IN_ROUTES = {
  getSignInMethods: {
    method: 'GET',
    path: '/auth/methods',
    permission: 'anyone',
    audit: 'sign-in',
    summary: 'How one can sign in here',
    response: signInMethodsSchema,
  },
  signInWithPassword: {
    method: 'POST',
    path: '/auth/password',
    permission: 'anyone',
    audit: 'sign-in',
    summary: 'Start a browser session with a password',
    body: z.strictObject({ name: labelSchema, password: typedPasswordSchema }),
    response: userSchema,
  },
  signInWithLink: {
    method: 'POST',
    path: '/auth/link',
    permission: 'anyone',
    audit: 'sign-in',
    summary: "Start a browser session with a one-time link's token",
    body: z.strictObject({ token: textSchema }),
    response: userSchema,
  },
  startOidcSignIn: {
    method: 'GET',
    path: '/auth/oidc/start',
    permission: 'anyone',
    audit: 'sign-in',
    summary: 'Send a browser to the identity provider',
    query: z.strictObject({ next: textSchema.default('/').describe('The path on this site to end up at') }),
    redirects: true,
  },
  finishOidcSignIn: {
    method: 'GET',
    path: '/auth/oidc/callback',
    permission: 'anyone',
    audit: 'sign-in',
    recorded: 'always',
    summary: 'Where the identity provider sends the browser back to',
    redirects: true,
  },
  signOut: {
    method: 'POST',
    path: '/auth/sign-out',
    permission: 'anyone',
    audit: 'sign-in',
    summary: "End the browser's session",
  },
  createSignInLink: {
    method: 'POST',
    path: '/auth/links',
    permission: 'any caller',
    audit: 'account',
    summary: 'Make a link that signs one browser in, once, within an hour',
    body: z.strictObject({ user: otherUserSchema }),
    response: signInLinkSchema,
  },
} as const satisfies Record<string, RouteRow>;
