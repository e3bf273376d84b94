// jsii checks the API and writes the types. The JavaScript that ships is one file for each entry point,
// which Node loads three times as fast as a hundred small ones.

import { buildSync } from 'esbuild';
import { name, version } from '../../package.json';

/** What jsii's own output adds to each class, and the names that bundling changes. */
const CLASS_IDENTITIES = `
for (const [name, type] of Object.entries(module.exports)) {
  if (typeof type !== 'function') continue;
  Object.defineProperty(type, 'name', { value: name });
  type[Symbol.for('jsii.rtti')] = { fqn: '${name}.' + name, version: '${version}' };
}`;

for (const entry of ['index', 'testing/jest', 'cli/main']) {
  buildSync({
    entryPoints: [`src/${entry}.ts`],
    outfile: `lib/${entry}.js`,
    bundle: true,
    platform: 'node',
    packages: 'external',
    // The jest entry point must use the index's classes, not copies of them.
    external: ['..'],
    // Puts off compiling such patterns, which is slow, until they are used.
    supported: { 'regexp-unicode-property-escapes': false },
    footer: entry === 'index' ? { js: CLASS_IDENTITIES } : undefined,
  });
}
