import type { UserWithGrants } from '@larmor/accounts';
import type { Permission } from '@larmor/contracts';
import type { KeyPurpose } from '@larmor/jobs';
import type { FastifyRequest } from 'fastify';

export interface Credential {
  kind: 'key' | 'session';
  secret: string;
}

/** A user, with no more rights than the credential that they came with allows. */
export interface Caller extends UserWithGrants {
  credential: Credential & { id: string; readOnly: boolean; expires: boolean };
  /** Set when a running job calls, in the name of the user who started it. */
  job?: { id: string; purpose: KeyPurpose };
  /** The groups and projects that a permission has been asked for, for the audit log. */
  touched: Set<string>;
  /** The permissions that they have been found to have, for the guard. */
  checked: Set<Permission>;
}

export interface AuthenticatedRequest extends FastifyRequest {
  caller?: Caller;
  /** Its parts as its route's schemas read them. */
  input?: Record<'params' | 'query' | 'body', unknown>;
  /** On a sign-in route. `counted` once it is past the rate limit; `refused` when a redirect stands for a refusal. */
  signingIn?: { counted?: boolean; user?: string; sessionId?: string; refused?: boolean };
}
