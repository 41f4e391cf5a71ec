import { ROLES, type ContainerType, type Role } from '@larmor/contracts';
import { useSearchParams } from 'wouter';

export const PLURALS: Record<ContainerType, string> = {
  group: 'groups',
  project: 'projects',
  subject: 'subjects',
  session: 'sessions',
  acquisition: 'acquisitions',
  analysis: 'analyses',
};

export function pageOfContainer({ id, type }: { id: string; type: string }): string {
  return `/${PLURALS[type as ContainerType]}/${id}`;
}

export function isAtLeast(role: Role | null, least: Role): boolean {
  return role !== null && ROLES.indexOf(role) >= ROLES.indexOf(least);
}

/** State that lives in the address, so that the view can be reloaded and shared. */
export function useAddressState(name: string, fallback = ''): [string, (value: string) => void] {
  const [params, setParams] = useSearchParams();
  function set(value: string): void {
    const next = new URLSearchParams(location.search);
    if (value === fallback) next.delete(name);
    else next.set(name, value);
    setParams(next, { replace: true });
  }
  return [params.get(name) ?? fallback, set];
}
