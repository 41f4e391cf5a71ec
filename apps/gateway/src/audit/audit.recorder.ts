// A change is recorded before it is made, and a download before its first byte leaves, so a crash hides neither.
import { addAuditEntry, settleAuditEntry, UNANSWERED, type NewAuditEntry } from '@larmor/audit';
import { SignInSettings, SiteSecret } from '@larmor/config';
import { Database } from '@larmor/db';
import { Injectable, type CallHandler, type ExecutionContext, type NestInterceptor } from '@nestjs/common';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Readable } from 'node:stream';
import type { AuthenticatedRequest } from '../access/caller';
import { addressOf } from '../http/browser-rules';
import { auditedAs, detailOf, targetsOf, type Audited } from './audited-request';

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
      const entry = this.entryOf(request, audited, UNANSWERED);
      this.begun.set(request, await addAuditEntry(this.db, this.secret, entry));
    }
    return next.handle();
  }

  async recordAnswer(request: AuthenticatedRequest, status: number, answer: unknown): Promise<void> {
    const audited = auditedAs(request);
    if (!audited || !isWorthRecording(request, audited, status)) return;
    const entry = this.entryOf(request, audited, status, answer);
    const id = this.begun.get(request);
    await (id
      ? settleAuditEntry(this.db, this.secret, id, entry)
      : addAuditEntry(this.db, this.secret, entry));
  }

  private entryOf(
    request: AuthenticatedRequest,
    audited: Audited,
    status: number,
    answer?: unknown,
  ): NewAuditEntry {
    const { caller, signingIn } = request;
    return {
      action: audited.action,
      category: audited.category,
      status,
      address: addressOf(request, this.settings),
      user: caller?.name ?? signingIn?.user,
      via: caller?.job ? 'job' : (caller?.credential.kind ?? (signingIn?.sessionId ? 'session' : undefined)),
      credentialId: caller?.credential.id ?? signingIn?.sessionId,
      scopeIds: [...(caller?.touched ?? [])],
      targetIds: targetsOf(request, answer),
      detail: status === 400 ? {} : detailOf(request, audited),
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
