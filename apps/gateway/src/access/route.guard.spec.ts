import fastify from 'fastify';
import { Readable } from 'node:stream';
import { requireRows } from '../http/served-routes';
import { requirePermission } from './permissions';
import { withholdUncheckedAnswers } from './route.guard';

const PROJECT = { id: 'p', level: 'project', groupId: 'g', projectId: 'p' };

/** The answer that a project's admin gets from a handler which asks for `permission`, or for none. */
async function answerOf(method, pattern, permission) {
  const server = fastify();
  withholdUncheckedAnswers(server);
  server.route({
    method,
    url: pattern,
    async handler(request) {
      const grants = [{ containerId: 'p', groupId: 'g', role: 'admin' }];
      request.caller = { siteAdmin: false, grants, touched: new Set(), checked: new Set() };
      if (permission) requirePermission(request.caller, permission, PROJECT);
      return Readable.from(['the data']);
    },
  });
  const { statusCode, body } = await server.inject({ method, url: pattern.replace(':id', '1') });
  return [statusCode, body.includes('the data')];
}

it.each([
  ['GET', '/api/v1/files/:id/content', 'read data', 200],
  ['GET', '/api/v1/files/:id/content', undefined, 500],
  ['GET', '/api/sessions/:id', undefined, 500],
  ['DELETE', '/api/v1/files/:id', 'change data', 200],
  ['DELETE', '/api/v1/files/:id', 'read data', 500],
  ['GET', '/api/v1/files', undefined, 200],
])('answers %s %s, once "%s" was checked, with %d', async (method, pattern, permission, status) => {
  expect(await answerOf(method, pattern, permission)).toEqual([status, status === 200]);
});

it('takes no route that has no row', () => {
  const server = fastify();
  requireRows(server);
  server.get('/api/v1/status', () => ({}));
  expect(() => server.put('/api/v1/status', () => ({}))).toThrow('PUT /api/v1/status has no row');
  expect(() => server.get('/api/v2/status', () => ({}))).toThrow('GET /api/v2/status has no row');
});
