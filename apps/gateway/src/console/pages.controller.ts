// Serves the built console. It holds no data, so it is open to anyone.
import { notFound } from '@larmor/contracts';
import { Controller, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { contentType } from 'mime-types';
import { readdir, readFile } from 'node:fs/promises';
import { extname, join, relative, sep } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { Endpoint } from '../http/endpoint';

const FOLDER = join(__dirname, 'console');
const INDEX = '/index.html';
/** A scraper that is given this port for the operations port must not get a page. */
const NOT_PAGES = /^\/(api|assets|metrics)(\/|$)/;

/** Cornerstone has the browser decode a colour JPEG, from a data: address. */
const PAGE_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
  "worker-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
/** A worker follows the policy of its own script, and the image codecs in it compile code as they start. */
const WORKER_POLICY = "default-src 'none'; script-src 'self' 'unsafe-eval'; connect-src 'self'";

@Controller()
export class PagesController {
  private paths?: Set<string>;
  private readonly compressed = new Map<string, Buffer>();

  @Endpoint('getConsolePage')
  async send(@Req() { url, headers }: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const [asked = ''] = url.split('?');
    // Only what the build wrote is ever opened, whatever the address says.
    const isBuilt = (this.paths ??= await builtPaths()).has(asked);
    if (!isBuilt && NOT_PAGES.test(asked)) throw notFound('There is no such route.');
    const path = isBuilt ? asked : INDEX;
    const takesGzip = /\bgzip\b/.test(headers['accept-encoding'] ?? '');
    const content = await (takesGzip ? this.gzipped(path) : readFile(join(FOLDER, path)));
    await reply
      .headers({
        'content-type': contentType(extname(path)) || 'application/octet-stream',
        'content-security-policy': path.endsWith('.js') ? WORKER_POLICY : PAGE_POLICY,
        // An asset's name holds a hash of its content.
        'cache-control': path.startsWith('/assets/') ? 'public, max-age=31536000, immutable' : 'no-cache',
        vary: 'accept-encoding',
        ...(takesGzip && { 'content-encoding': 'gzip' }),
      })
      .send(content);
  }

  private async gzipped(path: string): Promise<Buffer> {
    const content = this.compressed.get(path) ?? (await promisify(gzip)(await readFile(join(FOLDER, path))));
    this.compressed.set(path, content);
    return content;
  }
}

async function builtPaths(): Promise<Set<string>> {
  const entries = await readdir(FOLDER, { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile());
  return new Set(
    files.map(({ parentPath, name }) => `/${relative(FOLDER, join(parentPath, name)).replaceAll(sep, '/')}`),
  );
}
