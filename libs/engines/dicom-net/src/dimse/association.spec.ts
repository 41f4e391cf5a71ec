import { bufferSource, buildDicom } from '@larmor/dicom';
import fc from 'fast-check';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Duplex } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { describeOutgoing } from '../outgoing-instance';
import { PeerError } from '../peer-error';
import { awaitRequest } from './acceptor';
import { Association } from './association';
import { decodeCommand, encodeCommand } from './command';
import { Link, PDU } from './link';
import { decodeNegotiation, encodeNegotiation } from './negotiation';
import { moveStudy } from './query-retrieve';
import { withAssociation } from './requestor';
import { retrievalProposals } from './retrieved-classes';
import { answer, storeInstances } from './storage';

const SEEDED = { seed: 9, numRuns: 300 };
const FILE = buildDicom({
  SOPClassUID: '1.2.840.10008.5.1.4.1.1.4',
  SOPInstanceUID: '2.25.1',
  PixelData: Buffer.alloc(40, 7),
});
const DATA_SET = FILE.subarray(144 + FILE.readUInt32LE(140));

async function serve(socket, keep) {
  const association = await (await awaitRequest(socket, 60_000)).accept();
  for (let message = await association.next(); message; message = await association.next())
    await answer(association, message, keep);
  association.confirmRelease();
}

/** Gives `work` a peer on loopback, whose connections go to `onSocket`. */
async function withPeer(onSocket, work) {
  const server = createServer(onSocket);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const peer = { host: '127.0.0.1', port, calledAe: 'A', callingAe: 'B', idleMs: 60_000 };
  return work(peer).finally(() => server.close());
}

/** Stores the file over loopback. Gives what the SCU was told, and every byte that it sent. */
async function storeOnce(keep) {
  const [sent, answers] = [[], []];
  function record(socket) {
    const push = socket.push.bind(socket);
    socket.push = (chunk) => (chunk && sent.push(chunk), push(chunk));
    serve(socket, keep);
  }
  const instance = await describeOutgoing(bufferSource(FILE));
  await withPeer(record, (peer) => storeInstances(peer, [instance], (_, declined) => answers.push(declined)));
  return { answers, sent: Buffer.concat(sent) };
}

/** Feeds recorded bytes to the accepting side, in chunks of one size. */
async function replay(bytes, size) {
  const socket = Object.assign(
    new Duplex({
      read() {},
      write: (_chunk, _encoding, done) => done(),
      readableObjectMode: true,
      autoDestroy: false,
    }),
    {
      setNoDelay() {},
      setTimeout() {},
    },
  );
  for (let at = 0; at < bytes.length; at += size) socket.push(bytes.subarray(at, at + size));
  socket.push(null);
  const kept = [];
  const error = await serve(socket, async (file) => void kept.push(await buffer(file))).catch(
    (thrown) => thrown,
  );
  socket.destroy();
  return { kept, error };
}

let recorded;
beforeAll(async () => (recorded = (await storeOnce(buffer)).sent));

it('keeps the data set as it was sent, however the stream is cut into chunks', async () => {
  for (const size of [1, 2, 5, 7, 64, 4096]) {
    const { kept, error } = await replay(recorded, size);
    expect([error, kept.map((file) => file.subarray(-DATA_SET.length))]).toEqual([undefined, [DATA_SET]]);
  }
});

it('never keeps part of an instance when the connection ends early', async () => {
  const RELEASE_BYTES = 10;
  for (let end = 0; end < recorded.length - RELEASE_BYTES; end += 3)
    expect(await replay(recorded.subarray(0, end), 50)).toEqual({ kept: [], error: expect.any(PeerError) });
});

it('meets damaged bytes with a PeerError or not at all', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 6 }),
      async (changes) => {
        const damaged = Buffer.from(recorded);
        for (const [at, byte] of changes) damaged[at % damaged.length] = byte;
        expect([undefined, 'PeerError']).toContain((await replay(damaged, 97)).error?.name);
      },
    ),
    SEEDED,
  ));

it('refuses an instance that could not be kept', async () => {
  const { answers } = await storeOnce(() => Promise.reject(new Error('The disk is full.')));
  expect(answers).toEqual([{ code: 'refused', reason: expect.stringContaining('A700') }]);
});

const [MR, EXPLICIT, JPIP] = ['5.1.4.1.1.4', '1.2.1', '1.2.4.94'].map((end) => `1.2.840.10008.${end}`);
const PRIVATE_SYNTAX = '1.2.840.113619.5.2';

it.each([
  [MR, [JPIP, PRIVATE_SYNTAX, EXPLICIT], [EXPLICIT]],
  [MR, [PRIVATE_SYNTAX], [PRIVATE_SYNTAX]],
  [MR, [JPIP], []],
  ['1.2.840.10008.5.1.4.1.1.201.6', [EXPLICIT], []],
])('answers an offer of %s in %j with %j', async (abstractSyntax, transferSyntaxes, accepted) => {
  const contexts = await withPeer(serve, (peer) =>
    withAssociation(peer, [{ abstractSyntax, transferSyntaxes }], async ({ contexts }) => contexts),
  );
  expect(contexts.map(({ transferSyntax }) => transferSyntax)).toEqual(accepted);
});

it.each([
  [{ status: 0 }, { sent: 3 }],
  [{ status: 0xb000, completed: 3, warned: 1, failed: 0 }, { sent: 4 }],
  [{ status: 0xb000 }, { sent: 3, problem: expect.stringContaining('some instances failed') }],
  [
    { status: 0xb000, failed: 1 },
    { sent: 3, problem: expect.stringContaining('could not send 1 of 4') },
  ],
])('takes a C-MOVE that ends in %j for %j', async (last, outcome) => {
  async function move(socket) {
    const link = new Link(socket, 60_000);
    const request = decodeNegotiation((await link.nextControl(PDU.request)).body);
    await link.send(PDU.accept, encodeNegotiation('answer', request));
    const association = new Association(link, request.contexts, 0);
    const { context } = await association.next();
    for (const response of [{ status: 0xff00, completed: 3, failed: 0 }, last])
      await association.request(context, { field: 0x8021, ...response });
    await association.next();
    association.confirmRelease();
  }
  expect(await withPeer(move, (peer) => moveStudy(peer, '2.25.2'))).toEqual(outcome);
});

it('reads the negotiations and commands that it writes', () => {
  const [uid, title] = [fc.stringMatching(/^[\d.]{1,64}$/), fc.stringMatching(/^[A-Z_\d]{1,16}$/)];
  const context = fc.record({
    id: fc.nat(255),
    result: fc.nat(4),
    abstractSyntax: uid,
    transferSyntaxes: fc.array(uid),
  });
  const negotiations = fc.record({
    calledAe: title,
    callingAe: title,
    contexts: fc.array(context),
    maxPduBytes: fc.nat(),
    scpRoles: fc.array(uid),
  });
  const commands = fc.record({
    field: fc.nat(0xffff),
    status: fc.nat(0xffff),
    sopInstance: uid,
    moveDestination: title,
  });
  fc.assert(
    fc.property(negotiations, commands, (negotiation, command) => {
      expect(decodeNegotiation(encodeNegotiation('request', negotiation))).toEqual(negotiation);
      expect(decodeCommand(encodeCommand(command))).toEqual(command);
    }),
    { ...SEEDED, numRuns: 40 },
  );
});

it.each([0, 1, 8, 40, 200])(
  'leaves a context for C-GET itself when a study has %i known classes',
  (count) => {
    const { length } = retrievalProposals(Array.from({ length: count }, (_, index) => `1.2.${index}`));
    expect(length > 0 && length < 128).toBe(true);
  },
);
