import { SignInSettings, SiteConfig } from '@larmor/config';
import { LIMITS, ROUTES, SITE_ROUTES, type Route } from '@larmor/contracts';
import { Database } from '@larmor/db';
import type { DynamicModule, NestApplicationOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { SwaggerModule } from '@nestjs/swagger';
import { withholdUncheckedAnswers } from './access/route.guard';
import { AuditRecorder, recordAnswers } from './audit/audit.recorder';
import { allowViewers } from './dicomweb/allow-viewers';
import { applyBrowserRules } from './http/browser-rules';
import { observeRequests } from './http/observe-requests';
import { openApiDocument } from './http/openapi';
import { RunTraces } from './http/run-traces';
import { patternOf, requireRows } from './http/served-routes';

export async function startGateway(
  module: DynamicModule,
  address: { host: string; port: number },
  options: NestApplicationOptions,
): Promise<NestFastifyApplication> {
  const adapter = new FastifyAdapter({
    bodyLimit: LIMITS.jsonBodyBytes,
    routerOptions: { maxParamLength: LIMITS.textLength },
  });
  const server = adapter.getInstance();
  const streamed = new Set(Object.values<Route>(ROUTES).flatMap(({ upload }) => upload ?? []));
  server.addContentTypeParser([...streamed], (_request, _payload, done) => done(null));
  requireRows(server);
  applyBrowserRules(server, () => app.get(SignInSettings));
  observeRequests(server, new RunTraces(() => app.get(Database)));
  allowViewers(server, () => app.get(SiteConfig).tuning.dicom.viewerOrigins);
  withholdUncheckedAnswers(server);
  recordAnswers(server, () => app.get(AuditRecorder));
  // Closing drops only the connections that are idle at that moment, and would wait for the others to time out.
  server.addHook('preClose', async () => {
    const timer = setInterval(() => server.server.closeIdleConnections(), 100).unref();
    server.server.once('close', () => clearInterval(timer));
  });

  const app: NestFastifyApplication = await NestFactory.create<NestFastifyApplication>(
    module,
    adapter,
    // Fastify reads JSON itself. Nest would add forms, which any other site's page can post.
    { ...options, bodyParser: false },
  );
  SwaggerModule.setup(patternOf(SITE_ROUTES.getApiDocs), app, openApiDocument, {
    jsonDocumentUrl: patternOf(SITE_ROUTES.getOpenApi),
    raw: ['json'],
    customSiteTitle: 'Larmor API',
    swaggerOptions: { validatorUrl: null },
  });
  try {
    await app.listen(address);
  } catch (error) {
    await app.close();
    throw error;
  }
  return app;
}
