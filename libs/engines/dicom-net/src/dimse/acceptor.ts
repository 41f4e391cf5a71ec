// The accepting side of an association, for verification and storage.
import { TRANSFER_SYNTAX } from '@larmor/dicom';
import type { Socket } from 'node:net';
import { PeerError } from '../peer-error';
import { Association } from './association';
import { Link, MAX_PDU_BYTES, PDU } from './link';
import {
  decodeNegotiation,
  encodeNegotiation,
  type Negotiation,
  type PresentationContext,
} from './negotiation';

export const VERIFICATION = '1.2.840.10008.1.1';

/** Result, source and reason (PS3.8 9.3.4). */
const REJECTIONS = { 'unknown-caller': [1, 1, 3], busy: [2, 3, 2], unavailable: [2, 3, 1] } as const;
export type Rejection = keyof typeof REJECTIONS;

const [ACCEPTED, CLASS_NOT_SUPPORTED, SYNTAX_NOT_SUPPORTED] = [0, 3, 4];
const REQUEST_MS = 30_000;

/** The storage classes of PS3.4 B.5 and GG.3, and the retired ones for printing. */
const STANDARD_STORAGE =
  /^1\.2\.840\.10008\.5\.1\.(4\.1\.1\.|4\.34\.(1|7|10)$|4\.(38|39|43|44|45)\.1$|1\.(27|29|30)$)/;

/** The query models that are numbered among them. */
const QUERY_MODEL = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.(200\.[4-6]|201\.[2-6])$/;
/** JPIP (PS3.5 A.6, A.7): an instance would come with a link in place of its pixels. */
const PIXELS_ELSEWHERE = /^1\.2\.840\.10008\.1\.2\.4\.(94|95|204|205)$/;

export interface AssociationRequest extends Pick<Negotiation, 'callingAe' | 'calledAe'> {
  accept(): Promise<Association>;
  reject(why: Rejection): void;
}

export async function awaitRequest(socket: Socket, idleMs: number): Promise<AssociationRequest> {
  const link = new Link(socket, idleMs);
  // A limit on the whole request, so that a stranger cannot keep a connection by sending a byte now and then.
  const timer = setTimeout(
    () =>
      socket.destroy(
        new PeerError(`The other side asked for no association in ${REQUEST_MS / 1000} seconds.`),
      ),
    REQUEST_MS,
  );
  const request = await link
    .nextControl(PDU.request)
    .then(({ body }) => decodeNegotiation(body))
    .catch((error: Error) => {
      link.close(PDU.abort);
      throw error;
    })
    .finally(() => clearTimeout(timer));
  return {
    callingAe: request.callingAe,
    calledAe: request.calledAe,
    reject: (why) => link.close(PDU.reject, Buffer.of(0, ...REJECTIONS[why])),
    async accept() {
      const contexts = request.contexts.map(answerTo);
      await link.send(
        PDU.accept,
        encodeNegotiation('answer', { ...request, contexts, maxPduBytes: MAX_PDU_BYTES, scpRoles: [] }),
      );
      const accepted = contexts
        .filter(({ result }) => result === ACCEPTED)
        .map(({ id, abstractSyntax, transferSyntaxes: [transferSyntax = ''] }) => ({
          id,
          abstractSyntax,
          transferSyntax,
        }));
      return new Association(link, accepted, request.maxPduBytes);
    },
  };
}

function answerTo({ id, abstractSyntax, transferSyntaxes }: PresentationContext): PresentationContext {
  const chosen = chooseSyntax(transferSyntaxes);
  const result = isServed(abstractSyntax) ? (chosen ? ACCEPTED : SYNTAX_NOT_SUPPORTED) : CLASS_NOT_SUPPORTED;
  return { id, abstractSyntax, result, transferSyntaxes: [chosen ?? TRANSFER_SYNTAX.implicitLittle] };
}

function isServed(sopClass: string): boolean {
  if (!isStandard(sopClass)) return sopClass !== '';
  return sopClass === VERIFICATION || (STANDARD_STORAGE.test(sopClass) && !QUERY_MODEL.test(sopClass));
}

/** The sender's first choice is usually the one that it need not convert to. A private one may be unreadable here. */
function chooseSyntax(offered: string[]): string | undefined {
  const whole = offered.filter((uid) => uid !== '' && !PIXELS_ELSEWHERE.test(uid));
  return whole.find(isStandard) ?? whole[0];
}

function isStandard(uid: string): boolean {
  return uid.startsWith('1.2.840.10008.');
}
