// Prints the milliseconds that loading cdk8s takes, then those of this library after its peers.

import { createRequire } from 'node:module';

const load = createRequire(__filename);

function millisecondsToLoad(name: string): number {
  const start = performance.now();
  load(name);
  return performance.now() - start;
}

const [cdk8s, , podconfig] = ['cdk8s', 'cdk8s-plus-28', 'cdk8s-podconfig'].map(millisecondsToLoad);
console.log(cdk8s, podconfig);
