import type { Role } from '@larmor/contracts';
import type {} from '@larmor/db';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    account: UserTable;
    api_key: ApiKeyTable;
    role_grant: GrantTable;
    sign_in_count: SignInCountTable;
  }
}

export interface UserTable {
  id: string;
  name: string;
  siteAdmin: boolean;
  passwordHash: string | null;
  /** The issuer and subject that have signed in as this user. No other can, whatever name it gives. */
  oidcSubject: string | null;
  createdAt: Generated<Date>;
  disabledAt: Date | null;
}
export type UserRow = Selectable<UserTable>;

/** A random secret, of which only the hash is kept: an API key, a browser's session, or a link that starts one. */
export interface ApiKeyTable {
  id: string;
  userId: string;
  kind: Generated<'key' | 'session' | 'link'>;
  label: string;
  hash: string;
  readOnly: Generated<boolean>;
  createdAt: Generated<Date>;
  expiresAt: Date | null;
  revokedAt: Date | null;
}
export type ApiKeyRow = Selectable<ApiKeyTable>;

export interface GrantTable {
  userId: string;
  containerId: string;
  role: Role;
}
export type GrantRow = Selectable<GrantTable>;

/** How often one name, or one address, has tried to sign in. */
export interface SignInCountTable {
  key: string;
  count: number;
  since: Date;
}
export type SignInCountRow = Selectable<SignInCountTable>;
