import { EVENT_SCHEMAS, SUBSCRIPTIONS, type EventType, type WorkerName } from '@larmor/contracts';
import { Catch, type RpcExceptionFilter } from '@nestjs/common';
import { Server, type CustomTransportStrategy } from '@nestjs/microservices';
import { isObservable, lastValueFrom, throwError, type Observable } from 'rxjs';
import type { EventTransport } from './event-transport';

/** Connects one service's `@EventPattern` methods to the transport. */
export class BusServer extends Server implements CustomTransportStrategy {
  constructor(
    private readonly service: WorkerName,
    private readonly transport: EventTransport,
    private readonly concurrency: number,
  ) {
    super();
  }

  listen(done: (error?: Error) => void): void {
    const expected: readonly EventType[] = SUBSCRIPTIONS[this.service];
    const [wanted, found] = [expected, this.messageHandlers.keys()].map((types) =>
      [...types].sort().join(', '),
    );
    if (wanted !== found)
      return done(new Error(`The ${this.service} service must handle [${wanted}], not [${found}].`));

    for (const type of expected) {
      const { service, concurrency } = this;
      this.transport.subscribe({
        service,
        type,
        concurrency,
        handle: ({ data }) => this.dispatch(type, data),
      });
    }
    done();
  }

  /** The transport is shared, and drained by whoever opened it. */
  close(): void {}

  on(): never {
    throw new Error('The bus has no connection events.');
  }

  unwrap<T>(): T {
    return this.transport as T;
  }

  private async dispatch(type: EventType, data: unknown): Promise<void> {
    const result: unknown = await this.messageHandlers.get(type)?.(EVENT_SCHEMAS[type].parse(data));
    if (isObservable(result)) await lastValueFrom(result, { defaultValue: undefined });
  }
}

/** Without this, Nest logs a handler's error and hands the transport "Internal server error" in its place. */
@Catch()
export class PassErrorsToBus implements RpcExceptionFilter {
  catch(error: unknown): Observable<never> {
    return throwError(() => error);
  }
}
