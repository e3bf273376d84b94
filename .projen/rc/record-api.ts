// Writes the baseline for jsii-diff: a package that holds nothing but the assembly, less its prose.

import { readFileSync, writeFileSync } from 'node:fs';
import { peerDependencies } from '../../package.json';

const NOISE = ['readme', 'locationInModule', 'symbolId', 'summary', 'remarks', 'default', 'dependencyClosure'];

function write(path: string, value: unknown): void {
  writeFileSync(path, `${JSON.stringify(value, (key, item) => (NOISE.includes(key) ? undefined : item), 1)}\n`);
}

// jsii-docgen takes any assembly in the checkout that has the package's name and version, so this one has another.
write('test/api/.jsii', { ...JSON.parse(readFileSync('.jsii', 'utf8')), version: '0.0.0' });
write('test/api/package.json', { name: 'api-baseline', private: true, jsii: {}, peerDependencies });
