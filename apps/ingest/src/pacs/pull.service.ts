import { SiteConfig, SiteSecret } from '@larmor/config';
import { PULL_LIMITS, type PullQuery } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { echo, getStudy, moveStudy, PeerError, type Retrieved } from '@larmor/dicom-net';
import {
  allowsProject,
  completePulledTransfers,
  completeTransfersOfPull,
  currentRequestOf,
  findPull,
  finishStep,
  getNode,
  isExactMatch,
  openPulledTransfer,
  peerOf,
  queryOf,
  searchPacs,
  Spooler,
  studiesOf,
  takeRequestTurn,
  type PacsNodeRow,
  type PullProgress,
  type PullRequestRow,
  type PullRow,
  type RequestProgress,
  type StudyQueue,
  type WantedStudy,
} from '@larmor/pacs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';

const MOST_ATTEMPTS = 4;
const BUSY_MS = 1000;
const NOT_ALLOWED = 'The project or the PACS is gone, or the project may no longer pull from it.';

type Pull = PullRow & { node: PacsNodeRow };

/** Works through a pull, one query or one study for each event, so that it goes on from there after any interruption. */
@Injectable()
export class PullService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly config: SiteConfig,
    private readonly blobs: BlobStore,
  ) {}

  async takeStep(id: string, step: number): Promise<void> {
    const pull = await findPull(this.db, id);
    if (!pull) throw new Error(`There is no pull ${id}.`);
    const completeTransfers = (): Promise<void> =>
      this.db.inTransaction((tx) => completeTransfersOfPull(tx, id));
    if (pull.status !== 'running') return completeTransfers();
    if (pull.step !== step) return;
    const node = await getNode(this.db, pull.nodeId);
    const isAllowed = !node.deletedAt && (await allowsProject(this.db, node, 'pull', pull.projectId));
    const progress: PullProgress = isAllowed
      ? await this.advance({ ...pull, node })
      : { end: { status: 'failed', error: NOT_ALLOWED } };
    if (progress.end) await completeTransfers();
    await this.db.inTransaction((tx) => finishStep(tx, this.secret, pull, progress));
  }

  private async advance(pull: Pull): Promise<PullProgress> {
    const request = await currentRequestOf(this.db, pull.id);
    const query = request && queryOf(request, this.secret);
    if (!request || !query) return { end: { status: 'completed' } };
    const dueAt = await takeRequestTurn(this.db, pull.nodeId);
    if (dueAt) return { dueAt, attempts: pull.attempts };

    const queue = studiesOf(request, this.secret);
    try {
      return await (queue ? this.retrieveNext(pull, request, queue) : this.find(pull, request, query));
    } catch (error) {
      if (!(error instanceof PeerError)) throw error;
      const attempts = pull.attempts + 1;
      if (!error.isLasting && attempts < MOST_ATTEMPTS)
        return { attempts, dueAt: new Date(Date.now() + 1000 * 3 ** pull.attempts) };
      // With the PACS down, all the other requests would fail in turn.
      if (!(await this.answers(pull.node))) return { end: { status: 'failed', error: error.message } };
      return { request: this.after(request, queue, error.message) };
    }
  }

  private async find({ node }: Pull, { id }: PullRequestRow, query: PullQuery): Promise<PullProgress> {
    const failed = (code: string, reason: string): PullProgress => ({
      request: { id, finished: true, code, reason },
    });
    const { matches, truncated } = await searchPacs(
      peerOf(node, this.config),
      query,
      PULL_LIMITS.studiesPerRequest,
    );
    if (truncated)
      return failed(
        'too-many',
        `More than ${PULL_LIMITS.studiesPerRequest} studies match. Ask for fewer days at a time.`,
      );
    const exact = matches.filter(({ study }) => isExactMatch(study, query));
    if (exact.length === 0)
      return failed(
        'not-found',
        `The PACS has no such study${matches.length > 0 ? ', only others that are spelt otherwise' : ''}.`,
      );
    // Hospitals that share a PACS can give out the same accession number.
    if ((query.accession ?? query.subject) && new Set(exact.map(({ study }) => study.patient_id)).size > 1)
      return failed('ambiguous', 'It matches studies of several patients. Give the patient ID as well.');
    const waiting = [
      ...new Map(
        exact.map(({ study, sopClasses }) => [study.study_uid, { uid: study.study_uid, sopClasses }]),
      ).values(),
    ];
    return { request: { id, found: waiting.length, studies: { waiting, failed: [] } } };
  }

  private async retrieveNext(pull: Pull, request: PullRequestRow, queue: StudyQueue): Promise<PullProgress> {
    const study = queue.waiting[0]!;
    const retrieval = { pull, request, studyUid: study.uid, calledAe: this.config.tuning.dicom.aeTitle };
    const transferId = await this.db.inTransaction((tx) => openPulledTransfer(tx, this.secret, retrieval));
    if (!transferId) return { attempts: pull.attempts, dueAt: new Date(Date.now() + BUSY_MS) };
    let retrieved: Retrieved | undefined;
    try {
      retrieved = await this.retrieve(pull.node, study);
      return { request: this.after(request, queue, retrieved.problem) };
    } finally {
      await this.db.inTransaction((tx) => completePulledTransfers(tx, [transferId], retrieved?.sent));
    }
  }

  /** By C-MOVE or C-GET alike it is spooled, and finds its way to the transfer opened for it. */
  private async retrieve(node: PacsNodeRow, { uid, sopClasses }: WantedStudy): Promise<Retrieved> {
    const peer = peerOf(node, this.config);
    if (node.retrieve === 'move') return moveStudy(peer, uid);
    const spooler = new Spooler(this.db, this.blobs, { nodeId: node.id, calledAe: peer.callingAe });
    return getStudy(peer, uid, sopClasses, (file) => spooler.keep(file, true)).finally(() => spooler.close());
  }

  /** The request once its query, or else its first waiting study, is over. */
  private after({ id }: PullRequestRow, queue: StudyQueue | undefined, problem?: string): RequestProgress {
    const failure = problem ? { code: queue ? 'not-retrieved' : 'query-failed', reason: problem } : {};
    if (!queue) return { id, finished: true, ...failure };
    const waiting = queue.waiting.slice(1);
    const failed = problem ? [...queue.failed, ...queue.waiting.slice(0, 1)] : queue.failed;
    return { id, finished: waiting.length === 0, studies: { waiting, failed }, ...failure };
  }

  private async answers(node: PacsNodeRow): Promise<boolean> {
    return echo(peerOf(node, this.config)).then(
      () => true,
      () => false,
    );
  }
}
