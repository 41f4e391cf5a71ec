// An esbuild plugin: packages that most commands and threads never call are loaded at their first use.

/** With the exports that Larmor uses. The build fails on an import of any other. */
const LATE = {
  re2js: ['RE2JS'],
  'iconv-lite': ['default'],
  'mime-types': ['lookup', 'contentType'],
  'tar-stream': ['extract', 'pack'],
};

const standInFor = (name) => `
  let loaded;
  function late(key) {
    const real = () => ((loaded ??= require(${JSON.stringify(name)})), key === 'default' ? loaded : loaded[key]);
    return new Proxy(() => {}, { get: (_, property) => real()[property], apply: (_, __, args) => real()(...args) });
  }
  ${LATE[name].map((key, at) => `const e${at} = /* @__PURE__ */ late('${key}'); export { e${at} as ${key} };`).join('\n')}`;

export const latePackages = {
  name: 'late-packages',
  setup(bundler) {
    bundler.onResolve({ filter: new RegExp(`^(${Object.keys(LATE).join('|')})$`) }, ({ path, namespace }) =>
      namespace === 'late' ? { path, external: true } : { path, namespace: 'late' },
    );
    bundler.onLoad({ filter: /./, namespace: 'late' }, ({ path }) => ({ contents: standInFor(path) }));
  },
};
