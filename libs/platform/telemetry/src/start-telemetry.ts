// The OpenTelemetry SDK is loaded here, and only by a process that uses it.
import { ConfigError } from '@larmor/config';
import type { RequestListener } from 'node:http';

/** Sends spans if the standard variables name a collector. Resolves to what sends the last ones. */
export async function startTracing(service: string): Promise<() => Promise<void>> {
  const { env } = process;
  const name = env.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT
    ? 'OTEL_EXPORTER_OTLP_TRACES_ENDPOINT'
    : 'OTEL_EXPORTER_OTLP_ENDPOINT';
  const endpoint = env[name];
  if (!endpoint || env.OTEL_SDK_DISABLED?.toLowerCase() === 'true') return async () => undefined;
  // The exporter would fall back to its default address without a word.
  if (!/^https?:\/\//i.test(endpoint) || !URL.canParse(endpoint))
    throw new ConfigError(`${name}: must be like http://HOST:4318`);
  if ((env.OTEL_EXPORTER_OTLP_TRACES_PROTOCOL || env.OTEL_EXPORTER_OTLP_PROTOCOL) === 'grpc')
    throw new ConfigError(
      "OTEL_EXPORTER_OTLP_PROTOCOL: grpc is not supported. Use the collector's HTTP port.",
    );
  return (await import('./sdk')).exportSpans(service);
}

/** Resolves to what answers a Prometheus scrape. */
export async function startMetrics(service: string): Promise<RequestListener> {
  return (await import('./sdk')).exposeMetrics(service);
}
