import { buildSync } from 'esbuild';

// ArkType is published only as an ES module, which jest cannot load.
const [{ text }] = buildSync({
  entryPoints: [require.resolve('arktype')],
  bundle: true,
  format: 'cjs',
  write: false,
}).outputFiles;
const bundle = { exports: {} as any };
new Function('module', text)(bundle);

export const { type } = bundle.exports;
