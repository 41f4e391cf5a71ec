// C-FIND, C-MOVE and C-GET of whole studies, in the study root model (PS3.4 C.6.2).
import {
  bufferSource,
  buildDicom,
  buildFileHeader,
  DicomError,
  readDicom,
  type DataSet,
} from '@larmor/dicom';
import { malformed, PeerError } from '../peer-error';
import type { Association, Message } from './association';
import { describeStatus, isPending, OPERATION, RESPONSE, STATUS, type Command } from './command';
import { contextFor, UNCOMPRESSED, withAssociation, type Peer, type Proposal } from './requestor';
import { retrievalProposals } from './retrieved-classes';
import { answer, type KeepInstance } from './storage';

const STUDY_ROOT = {
  find: '1.2.840.10008.5.1.4.1.2.2.1',
  move: '1.2.840.10008.5.1.4.1.2.2.2',
  get: '1.2.840.10008.5.1.4.1.2.2.3',
} as const;
type Service = keyof typeof STUDY_ROOT;

const MAX_MATCH_BYTES = 1024 * 1024;
const FAILURES_OR_WARNINGS = 0xb000;

export interface Retrieved {
  /** As the PACS counts them. */
  sent: number;
  /** Set unless all of the study came. */
  problem?: string;
}

/** `keys` are by keyword, and an empty one only asks for the value. The search ends when `take` returns false. */
export function findStudies(
  peer: Peer,
  keys: Record<string, string>,
  take: (match: DataSet) => boolean,
): Promise<void> {
  return withAssociation(peer, [proposalFor('find')], async (association) => {
    await ask(association, 'find', keys);
    for (;;) {
      const message = await association.nextOrThrow();
      const { status } = message.command;
      if (status === STATUS.success) return;
      if (!isPending(status)) throw new PeerError(describeStatus(status), status !== STATUS.outOfResources);
      if (message.data && !take(await matchIn(message))) return association.abort();
    }
  });
}

/** The PACS sends to `peer.callingAe` over an association of its own. */
export function moveStudy(peer: Peer, studyUid: string): Promise<Retrieved> {
  return withAssociation(peer, [proposalFor('move')], async (association) => {
    await ask(association, 'move', { StudyInstanceUID: studyUid }, { moveDestination: peer.callingAe });
    return awaitOutcome(association);
  });
}

/** `sopClasses` are those in the study, if the PACS has told. */
export function getStudy(
  peer: Peer,
  studyUid: string,
  sopClasses: string[],
  keep: KeepInstance,
): Promise<Retrieved> {
  return withAssociation(
    peer,
    [proposalFor('get'), ...retrievalProposals(sopClasses)],
    async (association) => {
      await ask(association, 'get', { StudyInstanceUID: studyUid });
      return awaitOutcome(association, keep);
    },
  );
}

function proposalFor(service: Service): Proposal {
  return { abstractSyntax: STUDY_ROOT[service], transferSyntaxes: UNCOMPRESSED };
}

function ask(
  association: Association,
  service: Service,
  keys: Record<string, string>,
  more: Partial<Command> = {},
): Promise<void> {
  const context = contextFor(association, STUDY_ROOT[service], `C-${service.toUpperCase()}`);
  const SpecificCharacterSet = Object.values(keys).some((value) => /[^ -~]/.test(value))
    ? 'ISO_IR 192'
    : undefined;
  const identifier = buildDicom(
    { SpecificCharacterSet, QueryRetrieveLevel: 'STUDY', ...keys },
    { transferSyntax: context.transferSyntax, bare: true },
  );
  return association.request(context, { field: OPERATION[service], priority: 0, ...more }, [identifier]);
}

async function matchIn({ context, data }: Message): Promise<DataSet> {
  const pieces = [buildFileHeader(context.transferSyntax)];
  let size = 0;
  for await (const piece of data ?? []) {
    if ((size += piece.length) > MAX_MATCH_BYTES)
      throw malformed(`a match is too long, at more than ${MAX_MATCH_BYTES / 2 ** 20} MB`);
    pieces.push(piece);
  }
  const { dataSet } = await readDicom(bufferSource(Buffer.concat(pieces))).catch((error) =>
    Promise.reject(error instanceof DicomError ? malformed('a match cannot be read') : error),
  );
  return dataSet;
}

async function awaitOutcome(association: Association, keep?: KeepInstance): Promise<Retrieved> {
  let progress: Command | undefined;
  for (;;) {
    const message = await association.nextOrThrow();
    const { command } = message;
    if (keep && !(command.field & RESPONSE)) await answer(association, message, keep);
    else if (isPending(command.status)) progress = command;
    else return outcomeOf(command, progress);
  }
}

/** The last response may leave its counts out (PS3.4 C.4.2.1.7 to 9), and its warning may stand for failures. */
function outcomeOf(last: Command, progress?: Command): Retrieved {
  const { status, completed = 0, warned = 0, failed = 0 } = { ...progress, ...last };
  const sent = completed + warned;
  const isWhole =
    status === FAILURES_OR_WARNINGS ? last.failed === 0 : status === STATUS.success && failed === 0;
  if (isWhole) return { sent };
  const count = failed > 0 ? `The PACS could not send ${failed} of ${sent + failed} instances. ` : '';
  return { sent, problem: count + describeStatus(status) };
}
