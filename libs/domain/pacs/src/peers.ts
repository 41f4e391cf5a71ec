// How this site calls a node, by DIMSE or by DICOMweb.
import type { SiteConfig, SiteSecret } from '@larmor/config';
import { PeerError, type Peer, type WebPeer } from '@larmor/dicom-net';
import type { PacsNodeRow } from './tables';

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
