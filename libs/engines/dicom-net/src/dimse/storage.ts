// C-STORE (PS3.4 B), in both directions. A data set is never converted.
import { buildFileHeader, readChunks } from '@larmor/dicom';
import type { Declined, OutgoingInstance } from '../outgoing-instance';
import { PeerError } from '../peer-error';
import type { Association, Message } from './association';
import { describeStatus, OPERATION, RESPONSE, STATUS, wasDone, type Command } from './command';
import { MOST_CONTEXTS } from './negotiation';
import { withAssociation, type Peer } from './requestor';

/** Takes a Part 10 file, and resolves once it is durable. */
export type KeepInstance = (file: AsyncIterable<Buffer>, command: Command) => Promise<void>;

/** Answers one request of an SCU. An instance that `keep` fails on is refused, so that its sender still has it. */
export async function answer(association: Association, message: Message, keep: KeepInstance): Promise<void> {
  const { field } = message.command;
  if (field === OPERATION.cancel || field & RESPONSE) return;
  await association.respond(message, await statusOf(message, keep));
}

async function statusOf({ command, context, data }: Message, keep: KeepInstance): Promise<number> {
  if (command.field === OPERATION.echo) return STATUS.success;
  if (command.field !== OPERATION.store) return STATUS.unrecognisedOperation;
  if (!data) return STATUS.cannotUnderstand;
  async function* file(dataSet: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    yield buildFileHeader(context.transferSyntax, {
      MediaStorageSOPClassUID: command.sopClass,
      MediaStorageSOPInstanceUID: command.sopInstance,
    });
    yield* dataSet;
  }
  try {
    await keep(file(data), command);
    return STATUS.success;
  } catch (error) {
    if (error instanceof PeerError) throw error;
    return STATUS.outOfResources;
  }
}

/** Calls `onSent` as each instance is answered, so that what went before a broken connection is known. */
export async function storeInstances<T extends OutgoingInstance>(
  peer: Peer,
  instances: T[],
  onSent: (instance: T, declined?: Declined) => void,
): Promise<void> {
  const kindOf = ({ sopClass, transferSyntax }: T): string => `${sopClass} ${transferSyntax}`;
  const kinds = [...new Map(instances.map((instance) => [kindOf(instance), instance]))];
  while (kinds.length > 0) {
    const round = new Map(kinds.splice(0, MOST_CONTEXTS));
    const proposals = [...round.values()].map(({ sopClass, transferSyntax }) => ({
      abstractSyntax: sopClass,
      transferSyntaxes: [transferSyntax],
    }));
    await withAssociation(peer, proposals, async (association) => {
      for (const instance of instances)
        if (round.has(kindOf(instance))) onSent(instance, await storeOne(association, instance));
    });
  }
}

async function storeOne(association: Association, instance: OutgoingInstance): Promise<Declined | undefined> {
  const { sopClass, sopInstance, transferSyntax, source, dataSetOffset } = instance;
  const context = association.contexts.find(
    (each) => each.abstractSyntax === sopClass && each.transferSyntax === transferSyntax,
  );
  if (!context) {
    const reason = `The PACS does not take SOP class ${sopClass} in transfer syntax ${transferSyntax}, and Larmor does not convert.`;
    return { code: 'not-accepted', reason };
  }
  async function* dataSet(): AsyncGenerator<Buffer> {
    yield* readChunks(source, dataSetOffset);
    // Only a deflated stream is rightly odd in a file, and on the network it is padded (PS3.5 A.5).
    if ((source.size - dataSetOffset) % 2 === 1) yield Buffer.alloc(1);
  }
  await association.request(context, { field: OPERATION.store, priority: 0, sopInstance }, dataSet());
  const { status } = (await association.nextOrThrow()).command;
  return wasDone(status) ? undefined : { code: 'refused', reason: describeStatus(status) };
}
