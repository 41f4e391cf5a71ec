import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

export default {
  root: here('.'),
  resolve: {
    alias: Object.fromEntries(
      ['api/contracts', 'api/sdk', 'engines/fields', 'engines/text'].map((library) => [
        `@larmor/${basename(library)}`,
        here(`../../libs/${library}/src/index.ts`),
      ]),
    ),
  },
  // Its remarks are about Node-only branches in the image codecs, which a browser never takes.
  logLevel: 'error',
  worker: { format: 'es' },
  // The Content-Security-Policy allows no script or codec from a data: address, so none may be inlined.
  build: { assetsInlineLimit: 0, reportCompressedSize: false, emptyOutDir: true },
};
