import { z } from 'zod';
import {
  otherUserSchema,
  signInLinkSchema,
  signInMethodsSchema,
  typedPasswordSchema,
  userSchema,
} from './account.schemas';
import { labelSchema, textSchema } from './common.schemas';
import type { Route } from './route';

export const SIGN_IN_ROUTES = {
  getSignInMethods: {
    method: 'GET',
    path: '/auth/methods',
    summary: 'How one can sign in here',
    response: signInMethodsSchema,
    open: true,
  },
  signInWithPassword: {
    method: 'POST',
    path: '/auth/password',
    summary: 'Start a browser session with a password',
    body: z.strictObject({ name: labelSchema, password: typedPasswordSchema }),
    response: userSchema,
    open: true,
  },
  signInWithLink: {
    method: 'POST',
    path: '/auth/link',
    summary: "Start a browser session with a one-time link's token",
    body: z.strictObject({ token: textSchema }),
    response: userSchema,
    open: true,
  },
  startOidcSignIn: {
    method: 'GET',
    path: '/auth/oidc/start',
    summary: 'Send a browser to the identity provider',
    query: z.strictObject({ next: textSchema.default('/').describe('The path on this site to end up at') }),
    redirects: true,
    open: true,
  },
  finishOidcSignIn: {
    method: 'GET',
    path: '/auth/oidc/callback',
    summary: 'Where the identity provider sends the browser back to',
    redirects: true,
    open: true,
  },
  signOut: { method: 'POST', path: '/auth/sign-out', summary: "End the browser's session", open: true },
  createSignInLink: {
    method: 'POST',
    path: '/auth/links',
    summary: 'Make a link that signs one browser in, once, within an hour',
    body: z.strictObject({ user: otherUserSchema }),
    response: signInLinkSchema,
  },
} as const satisfies Record<string, Route>;
