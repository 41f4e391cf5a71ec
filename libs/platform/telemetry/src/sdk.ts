import { VERSION } from '@larmor/contracts';
import { metrics } from '@opentelemetry/api';
import { setGlobalErrorHandler, W3CTraceContextPropagator } from '@opentelemetry/core';
import { PrometheusExporter } from '@opentelemetry/exporter-prometheus';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import {
  detectResources,
  envDetector,
  resourceFromAttributes,
  type Resource,
} from '@opentelemetry/resources';
import { MeterProvider } from '@opentelemetry/sdk-metrics';
import { BatchSpanProcessor, NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import type { RequestListener } from 'node:http';
import { hostname } from 'node:os';
import { observe } from './metrics';
import { RepeatedFailure } from './repeated-failure';

export function exportSpans(service: string): () => Promise<void> {
  const failures = new RepeatedFailure('could not send spans');
  setGlobalErrorHandler((error) => failures.report(error));
  const provider = new NodeTracerProvider({
    resource: resourceOf(service),
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
  });
  provider.register({ propagator: new W3CTraceContextPropagator() });
  return () => provider.shutdown();
}

export function exposeMetrics(service: string): RequestListener {
  const exporter = new PrometheusExporter({ preventServerStart: true, withoutScopeInfo: true });
  metrics.setGlobalMeterProvider(new MeterProvider({ resource: resourceOf(service), readers: [exporter] }));
  observe('process_resident_memory_bytes', 'Memory in use', async () => [[process.memoryUsage.rss()]]);
  return (request, response) => exporter.getMetricsRequestHandler(request, response);
}

function resourceOf(service: string): Resource {
  return resourceFromAttributes({
    'service.name': service,
    'service.version': VERSION,
    'service.instance.id': `${hostname()}-${process.pid}`,
  }).merge(detectResources({ detectors: [envDetector] }));
}
