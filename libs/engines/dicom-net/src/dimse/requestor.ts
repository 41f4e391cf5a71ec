// The requesting side of an association.
import { TRANSFER_SYNTAX } from '@larmor/dicom';
import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { PeerError, unreachable } from '../peer-error';
import { VERIFICATION } from './acceptor';
import { Association, type AcceptedContext } from './association';
import { describeStatus, OPERATION, STATUS } from './command';
import { Link, MAX_PDU_BYTES, PDU } from './link';
import { decodeNegotiation, encodeNegotiation } from './negotiation';

export interface Peer {
  host: string;
  port: number;
  calledAe: string;
  callingAe: string;
  /** In PEM. Without `ca`, the system's authorities are trusted. */
  tls?: { ca?: string; cert?: string; key?: string };
  /** How long it may be silent. */
  idleMs: number;
}

export interface Proposal {
  abstractSyntax: string;
  transferSyntaxes: string[];
  /** This side is to receive instances of the class. */
  asScp?: boolean;
}

export const UNCOMPRESSED: string[] = [TRANSFER_SYNTAX.explicitLittle, TRANSFER_SYNTAX.implicitLittle];
const OPEN_MS = 30_000;

/** By source and reason (PS3.8 9.3.4). */
const REASONS: Record<string, string> = {
  '1,3': "it does not know this site's AE title",
  '1,7': 'it is not called by that AE title',
  '3,1': 'it is congested',
  '3,2': 'it has too many associations',
};

/** Releases the association after `work`, and aborts it if that throws. */
export async function withAssociation<T>(
  peer: Peer,
  proposals: Proposal[],
  work: (association: Association) => Promise<T>,
): Promise<T> {
  const association = await associate(peer, proposals);
  try {
    const result = await work(association);
    await association.release();
    return result;
  } finally {
    association.abort();
  }
}

export async function associate(peer: Peer, proposals: Proposal[]): Promise<Association> {
  const socket = dial(peer);
  const timer = setTimeout(() => socket.destroy(new Error('It did not answer.')), OPEN_MS);
  try {
    await once(socket, peer.tls ? 'secureConnect' : 'connect').catch((error) =>
      Promise.reject(unreachable(error)),
    );
    return await negotiate(new Link(socket, peer.idleMs), peer, proposals);
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

export function contextFor(
  { contexts }: Association,
  abstractSyntax: string,
  service: string,
): AcceptedContext {
  const context = contexts.find((each) => each.abstractSyntax === abstractSyntax);
  if (!context) throw new PeerError(`The PACS does not offer ${service} to this site.`, true);
  return context;
}

export function echo(peer: Peer): Promise<void> {
  return withAssociation(
    peer,
    [{ abstractSyntax: VERIFICATION, transferSyntaxes: UNCOMPRESSED }],
    async (association) => {
      await association.request(contextFor(association, VERIFICATION, 'C-ECHO'), { field: OPERATION.echo });
      const { status } = (await association.nextOrThrow()).command;
      if (status !== STATUS.success) throw new PeerError(describeStatus(status), true);
    },
  );
}

function dial({ host, port, tls }: Peer): Socket {
  return tls
    ? connectTls({ host, port, servername: isIP(host) ? undefined : host, ...tls })
    : connect({ host, port });
}

async function negotiate(
  link: Link,
  { calledAe, callingAe }: Peer,
  proposals: Proposal[],
): Promise<Association> {
  const contexts = proposals.map((proposal, index) => ({ ...proposal, id: 2 * index + 1, result: 0 }));
  const scpRoles = [
    ...new Set(proposals.filter(({ asScp }) => asScp).map(({ abstractSyntax }) => abstractSyntax)),
  ];
  await link.send(
    PDU.request,
    encodeNegotiation('request', { calledAe, callingAe, contexts, scpRoles, maxPduBytes: MAX_PDU_BYTES }),
  );
  const { type, body } = await link.nextControl(PDU.accept, PDU.reject);
  if (type === PDU.reject) {
    const reason = REASONS[`${body[2]},${body[3]}`] ?? 'it gives no reason';
    throw new PeerError(
      `The PACS rejected the association from ${callingAe} to ${calledAe}: ${reason}.`,
      body[1] === 1,
    );
  }
  const answer = decodeNegotiation(body);
  const accepted = answer.contexts.flatMap(({ id, result, transferSyntaxes: [transferSyntax = ''] }) => {
    const proposed = contexts.find((context) => context.id === id);
    return result === 0 && proposed?.transferSyntaxes.includes(transferSyntax)
      ? { id, abstractSyntax: proposed.abstractSyntax, transferSyntax }
      : [];
  });
  return new Association(link, accepted, answer.maxPduBytes);
}
