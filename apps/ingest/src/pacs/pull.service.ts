import { SiteConfig, SiteSecret } from '@larmor/config';
import { PULL_LIMITS, type PullQuery } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { echo, PeerError } from '@larmor/dicom-net';
import {
  allows,
  isExactMatch,
  lockPull,
  peerOf,
  queryOf,
  scheduleStep,
  searchPacs,
  studiesOf,
  type PacsNodeRow,
  type PullRequestRow,
  type PullRow,
  type StudyQueue,
} from '@larmor/pacs';
import { Injectable } from '@nestjs/common';
import { RetrieveService } from './retrieve.service';

const MOST_ATTEMPTS = 4;
const BUSY_MS = 1000;
const NOT_ALLOWED = 'The project or the PACS is gone, or the project may no longer pull from it.';

type Pull = PullRow & { node: PacsNodeRow };

/** What one step comes to. */
interface Progress {
  request?: Pick<PullRequestRow, 'id'> &
    Partial<Pick<PullRequestRow, 'finished' | 'found' | 'studies' | 'code' | 'reason'>>;
  /** Ends the pull. */
  end?: { status: 'completed' | 'failed'; error?: string };
  attempts?: number;
  dueAt?: Date;
}

/** Works through a pull, one query or one study for each event, so that it goes on from there after any interruption. */
@Injectable()
export class PullService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly config: SiteConfig,
    private readonly retriever: RetrieveService,
  ) {}

  async takeStep(id: string, step: number): Promise<void> {
    const pull = await this.db.pull.findUniqueOrThrow({
      where: { id },
      include: { node: true, project: true },
    });
    if (pull.status !== 'running') return this.retriever.closeTransfersOf(id);
    if (pull.step !== step) return;
    const isAllowed = !pull.node.deletedAt && allows(pull.node, 'pull', pull.project);
    const { request, end, ...next }: Progress = isAllowed
      ? await this.advance(pull)
      : { end: { status: 'failed', error: NOT_ALLOWED } };
    if (end) await this.retriever.closeTransfersOf(id);
    await this.db.inTransaction(async (tx) => {
      const current = await lockPull(tx, id);
      if (current.step !== step) return;
      if (request) await tx.pullRequest.updateMany({ where: { id: request.id }, data: request });
      if (current.status !== 'running') return;
      if (end) await tx.pull.updateMany({ where: { id }, data: { ...end, finishedAt: new Date() } });
      else await scheduleStep(tx, current, next);
    });
  }

  private async advance(pull: Pull): Promise<Progress> {
    const request = await this.db.pullRequest.findFirst({
      where: { pullId: pull.id, finished: false },
      orderBy: { id: 'asc' },
    });
    const query = request && queryOf(request, this.secret);
    if (!request || !query) return { end: { status: 'completed' } };
    const dueAt = await this.waitForTurn(pull.nodeId);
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

  private async find({ node }: Pull, { id }: PullRequestRow, query: PullQuery): Promise<Progress> {
    const failed = (code: string, reason: string): Progress => ({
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
    return { request: { id, found: waiting.length, studies: this.sealed({ waiting, failed: [] }) } };
  }

  private async retrieveNext(pull: Pull, request: PullRequestRow, queue: StudyQueue): Promise<Progress> {
    const retrieved = await this.retriever.retrieve(pull, request, queue.waiting[0]!);
    if (!retrieved) return { attempts: pull.attempts, dueAt: new Date(Date.now() + BUSY_MS) };
    return { request: this.after(request, queue, retrieved.problem) };
  }

  /** The request once its query, or else its first waiting study, is over. */
  private after(
    { id }: PullRequestRow,
    queue: StudyQueue | undefined,
    problem?: string,
  ): Progress['request'] {
    const failure = problem ? { code: queue ? 'not-retrieved' : 'query-failed', reason: problem } : {};
    if (!queue) return { id, finished: true, ...failure };
    const waiting = queue.waiting.slice(1);
    const failed = problem ? [...queue.failed, ...queue.waiting.slice(0, 1)] : queue.failed;
    return { id, finished: waiting.length === 0, studies: this.sealed({ waiting, failed }), ...failure };
  }

  /** Takes the node's next turn if that has come, and else says when it will. */
  private async waitForTurn(nodeId: string): Promise<Date | undefined> {
    const taken = await this.db.$executeRaw`
      UPDATE pacs_node SET "nextRequestAt" = now() + interval '1 minute' / "requestsPerMinute"
      WHERE id = ${nodeId}::uuid AND "nextRequestAt" <= now() + interval '1 ms'`;
    return taken > 0
      ? undefined
      : (await this.db.pacsNode.findUniqueOrThrow({ where: { id: nodeId } })).nextRequestAt;
  }

  private async answers(node: PacsNodeRow): Promise<boolean> {
    return echo(peerOf(node, this.config)).then(
      () => true,
      () => false,
    );
  }

  private sealed(queue: StudyQueue): string {
    return this.secret.encrypt(JSON.stringify(queue));
  }
}
