// The other ends of a site's PACS features: a scanner, a PACS, a DICOMweb client and a webhook receiver.
import { bufferSource, readDicom } from '@larmor/dicom';
import {
  describeOutgoing,
  parseMediaType,
  readMultipart,
  storeInstances,
  writeMultipart,
} from '@larmor/dicom-net';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { waitFor } from './wait';

export const newAeTitle = () => `T${randomUUID().slice(0, 8).toUpperCase()}`;

export const headerOf = async (bytes) => (await readDicom(bufferSource(bytes))).dataSet;

/** A registered sender with an AE title of its own, so that tests can share a site. */
export async function newScanner(site, settings = {}) {
  const ae_title = newAeTitle();
  const node = await site.client.addPacs({
    body: { label: ae_title, ae_title, host: '127.0.0.1', ...settings },
  });
  return {
    ...node,
    peer: (calledAe = 'LARMOR', port = site.server.dicomPorts[0]) => ({
      host: '127.0.0.1',
      port,
      calledAe,
      callingAe: ae_title,
      idleMs: 60_000,
    }),
    send(files, calledAe, port) {
      return sendFiles(this.peer(calledAe, port), files);
    },
    held: async () =>
      (await site.client.listHeldTransfers({ query: { limit: 1000 } })).items.filter(
        ({ pacs }) => pacs.id === node.id,
      ),
  };
}

/** Over one association. Rejects unless each is acknowledged. A damaged file has the `whole` one, to describe it. */
export async function sendFiles(peer, files, onAcknowledged = () => undefined) {
  const instances = await Promise.all(
    files.map(async (file) => ({
      ...(await describeOutgoing(bufferSource(file.whole ?? file))),
      source: bufferSource(file),
    })),
  );
  await storeInstances(peer, instances, (instance, declined) => {
    if (declined) throw new Error(declined.reason);
    onAcknowledged(instance);
  });
}

/** The project's imports, oldest first, once they have ended and account for this many files. */
export function importsOf({ site, id }, files) {
  return waitFor(`imports of ${files} files`, async () => {
    const { items } = await site.client.listImports({ query: { project: id } });
    const total = items.reduce((sum, { counts }) => sum + counts.total, 0);
    return total >= files && items.every(({ finished }) => finished) && items.reverse();
  });
}

export function dicomWebOf({ site, id }) {
  const root = `${site.server.url}/api/v1/projects/${id}/dicomweb`;
  const call = (path, { headers, ...options } = {}) =>
    fetch(path.startsWith('http') ? path : root + path, {
      ...options,
      headers: { authorization: `Bearer ${site.env.LARMOR_API_KEY}`, ...headers },
    });
  return {
    root,
    call,
    json: async (path) => (await call(path)).json(),
    async store(files, path = '/studies') {
      const { contentType, body } = writeMultipart(
        'application/dicom',
        files.map((file) => ({ content: [file] })),
      );
      const response = await call(path, {
        method: 'POST',
        headers: { 'content-type': contentType },
        body: await buffer(body),
      });
      return { status: response.status, body: await response.json() };
    },
    async parts(path, accept = '*/*') {
      const response = await call(path, { headers: { accept } });
      if (!response.ok) throw new Error(`${response.status} ${await response.text()}`);
      const boundary = parseMediaType(response.headers.get('content-type')).parameters.get('boundary');
      const parts = [];
      for await (const { type, content } of readMultipart(Readable.fromWeb(response.body), boundary))
        parts.push({ type, bytes: await buffer(content) });
      return parts;
    },
  };
}

/** An HTTP server that notes each request. `answer` may set a status and headers on the response. */
export async function startReceiver(answer = () => undefined, port = 0) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const received = { url: request.url, headers: request.headers, body: await text(request) };
    requests.push(received);
    response.end(answer(response, received));
  });
  await once(server.listen(port, '127.0.0.1').unref(), 'listening');
  return {
    requests,
    url: `http://127.0.0.1:${server.address().port}`,
    stop: () => server.close().closeAllConnections(),
  };
}
