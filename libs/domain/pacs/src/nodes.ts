import type { SiteConfig, SiteSecret } from '@larmor/config';
import { PeerError, type Peer, type WebPeer } from '@larmor/dicom-net';
import type { ContainerRow } from '@larmor/hierarchy';
import type { PacsNodeRow } from './tables';

export interface CalledRoute {
  called_ae: string;
  project_id: string;
}

export type PacsAccess = 'send' | 'pull' | 'export';

export function routesOf({ routes }: PacsNodeRow): CalledRoute[] {
  return routes as unknown as CalledRoute[];
}

/** The groups and projects that have this access. */
export function granteesOf(node: PacsNodeRow, access: PacsAccess): string[] {
  if (access === 'send') return [...node.sendTo, ...routesOf(node).map(({ project_id }) => project_id)];
  return access === 'pull' ? node.pullFor : node.exportFor;
}

export function allows(
  node: PacsNodeRow,
  access: PacsAccess,
  { id, groupId, deletedAt }: ContainerRow,
): boolean {
  return !deletedAt && granteesOf(node, access).some((grantee) => grantee === id || grantee === groupId);
}

export function peerOf({ host, port, aeTitle, tls, ca }: PacsNodeRow, config: SiteConfig): Peer {
  if (!host || !port || !aeTitle)
    throw new PeerError('This PACS has no host, port and AE title to call.', true);
  const { aeTitle: callingAe, idleMs } = config.tuning.dicom;
  return { host, port, calledAe: aeTitle, callingAe, idleMs, tls: tls ? tlsFor(ca, config) : undefined };
}

export function webPeerOf(
  { url, authorization, ca }: PacsNodeRow,
  config: SiteConfig,
  secret: SiteSecret,
): WebPeer | undefined {
  if (!url) return undefined;
  return {
    url,
    authorization: authorization ? secret.decrypt(authorization) : undefined,
    idleMs: config.tuning.dicom.idleMs,
    tls: tlsFor(ca, config),
  };
}

/** The listener's certificate is also the one that this site shows when it calls. */
function tlsFor(ca: string | null, { tuning }: SiteConfig): Peer['tls'] {
  const { cert, key } = tuning.dicom.tls ?? {};
  return { ca: ca ?? undefined, cert, key };
}
