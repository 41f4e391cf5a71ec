import { trace } from '@opentelemetry/api';
import { pino, type Logger } from 'pino';

/** JSON lines on stderr. Give errors to it through `describeError`. */
export const log: Logger = pino(
  {
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    mixin: () => ({ trace_id: trace.getActiveSpan()?.spanContext().traceId }),
    formatters: { level: (level) => ({ level }) },
  },
  process.stderr,
);
