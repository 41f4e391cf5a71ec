// Spans, through the OpenTelemetry API. Until `startTracing` loads the SDK, all of this does nothing.
import {
  context,
  propagation,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  trace,
  type Attributes,
  type Span,
} from '@opentelemetry/api';

export interface SpanStart {
  name: string;
  kind: 'server' | 'consumer';
  /** Without one, the span begins a trace. */
  traceparent?: string;
  attributes: Attributes;
}

/** Calls `work` with a new span active, which it must end. No trace state or baggage is taken: they are free text. */
export function inSpan<T>({ name, kind, traceparent, attributes }: SpanStart, work: (span: Span) => T): T {
  const options = { kind: kind === 'server' ? SpanKind.SERVER : SpanKind.CONSUMER, attributes };
  const parent = propagation.extract(ROOT_CONTEXT, { traceparent });
  return trace.getTracer('larmor').startActiveSpan(name, options, parent, work);
}

export function isTracing(): boolean {
  return propagation.fields().length > 0;
}

export function markFailed(span: Span, message?: string): void {
  span.setStatus({ code: SpanStatusCode.ERROR, message });
}

/** The active span, in W3C's form. */
export function currentTraceparent(): string | undefined {
  const carrier: { traceparent?: string } = {};
  propagation.inject(context.active(), carrier);
  return carrier.traceparent;
}
