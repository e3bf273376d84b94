// Writes the baseline for jsii-diff: a package that holds nothing but the assembly, less its prose.

import { readFileSync, writeFileSync } from 'node:fs';
import { peerDependencies } from '../../package.json';

const NOISE = ['readme', 'locationInModule', 'symbolId', 'summary', 'remarks', 'default', 'dependencyClosure'];

function write(path: string, value: unknown): void {
  writeFileSync(path, `${JSON.stringify(value, (key, item) => (NOISE.includes(key) ? undefined : item), 1)}\n`);
}

write('test/api/.jsii', JSON.parse(readFileSync('.jsii', 'utf8')));
write('test/api/package.json', { name: 'api-baseline', private: true, jsii: {}, peerDependencies });
