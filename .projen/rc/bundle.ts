// jsii checks the API and writes the types. The JavaScript that ships is one file for each entry point,
// which Node loads three times as fast as a hundred small ones.

import { chmodSync } from 'node:fs';
import { build, Plugin } from 'esbuild';
import { name, version } from '../../package.json';

/** What jsii's own output adds to each class, and the names that bundling changes. */
const CLASS_IDENTITIES = `
for (const [name, type] of Object.entries(module.exports)) {
  if (typeof type !== 'function') continue;
  Object.defineProperty(type, 'name', { value: name });
  type[Symbol.for('jsii.rtti')] = { fqn: '${name}.' + name, version: '${version}' };
}`;

/** The jest entry point must use the index's classes, not copies of them, which would know nothing of the app. */
const CLASSES_FROM_INDEX: Plugin = {
  name: 'classes-from-index',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^\.\/(comparison|preview|rollout-plan|snapshot)$/ }, () => ({
      path: '..',
      external: true,
    })),
};

for (const entry of ['index', 'testing/jest', 'cli/main']) {
  void build({
    entryPoints: [`src/${entry}.ts`],
    outfile: `lib/${entry}.js`,
    bundle: true,
    platform: 'node',
    packages: 'external',
    plugins: entry === 'testing/jest' ? [CLASSES_FROM_INDEX] : [],
    // Puts off compiling such patterns, which is slow, until they are used.
    supported: { 'regexp-unicode-property-escapes': false },
    footer: entry === 'index' ? { js: CLASS_IDENTITIES } : undefined,
  }).then(() => {
    // npm sets this when it installs a command, but the Python package runs the file straight from the tarball.
    if (entry === 'cli/main') chmodSync('lib/cli/main.js', 0o755);
  });
}
