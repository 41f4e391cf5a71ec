// A change is recorded before it is made, and a download before its first byte leaves, so a crash hides neither.
import { SignInSettings, SiteSecret } from '@larmor/config';
import { Database, type Prisma } from '@larmor/db';
import { Injectable, type CallHandler, type ExecutionContext, type NestInterceptor } from '@nestjs/common';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Readable } from 'node:stream';
import type { AuthenticatedRequest } from '../access/caller';
import { addressOf } from '../http/browser-rules';
import { auditedAs, detailOf, targetsOf, type Audited } from './audited-request';

/** The status of an entry whose request has not been answered. Only such an entry can be changed. */
export const UNANSWERED = 0;

@Injectable()
export class AuditRecorder implements NestInterceptor {
  private readonly begun = new WeakMap<FastifyRequest, number>();

  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly settings: SignInSettings,
  ) {}

  async intercept(context: ExecutionContext, next: CallHandler): Promise<ReturnType<CallHandler['handle']>> {
    const request = context.switchToHttp().getRequest<AuthenticatedRequest>();
    const audited = auditedAs(request);
    if (audited?.changes && request.caller) {
      const data = this.entryOf(request, audited, UNANSWERED);
      this.begun.set(request, (await this.db.auditEntry.create({ data, select: { id: true } })).id);
    }
    return next.handle();
  }

  async recordAnswer(request: AuthenticatedRequest, status: number, answer: unknown): Promise<void> {
    const audited = auditedAs(request);
    if (!audited || !isWorthRecording(request, audited, status)) return;
    const data = this.entryOf(request, audited, status, answer);
    const id = this.begun.get(request);
    await (id
      ? this.db.auditEntry.updateMany({ where: { id }, data })
      : this.db.auditEntry.createMany({ data }));
  }

  private entryOf(
    request: AuthenticatedRequest,
    audited: Audited,
    status: number,
    answer?: unknown,
  ): Prisma.AuditEntryCreateManyInput {
    const { caller, signingIn } = request;
    const detail = status === 400 ? {} : detailOf(request, audited);
    return {
      action: audited.action,
      category: audited.category,
      status,
      address: addressOf(request, this.settings),
      user: caller?.name ?? signingIn?.user,
      via: caller?.job ? 'job' : (caller?.credential.kind ?? (signingIn?.sessionId && 'session')),
      credentialId: caller?.credential.id ?? signingIn?.sessionId,
      scopeIds: [...(caller?.touched ?? [])],
      targetIds: targetsOf(request, answer),
      detail: Object.keys(detail).length > 0 ? this.secret.encrypt(JSON.stringify(detail)) : null,
    };
  }
}

/** Hooks, since an interceptor sees neither what a guard refuses nor what a handler sends by itself. */
export function recordAnswers(server: FastifyInstance, recorder: () => AuditRecorder): void {
  const answers = new WeakMap<FastifyRequest, unknown>();
  const attempted = new WeakSet<FastifyRequest>();
  server.addHook('preSerialization', async (request, _reply, answer) => void answers.set(request, answer));
  server.addHook('onSend', async (request: AuthenticatedRequest, reply, payload) => {
    // The hook runs again for the error that a failure here becomes.
    if (attempted.has(request)) return;
    attempted.add(request);
    try {
      await recorder().recordAnswer(
        request,
        request.signingIn?.refused ? 401 : reply.statusCode,
        answers.get(request),
      );
    } catch (error) {
      if (payload instanceof Readable) payload.destroy();
      throw error;
    }
  });
}

/** Of strangers, only sign-ins that were within the rate limit, so that they cannot fill the log. */
function isWorthRecording(
  { caller, signingIn }: AuthenticatedRequest,
  { always }: Audited,
  status: number,
): boolean {
  return caller ? always || status === 403 : signingIn?.counted === true;
}
