// One 1 MiB ConfigMap that 1,000 Deployments read. Prints how often its keys are hashed, on average.

import crypto from 'node:crypto';
import { App, Chart } from 'cdk8s';
import { Deployment } from 'cdk8s-plus-28';
import { Config, ConfigPolicy, PodConfig, Severity, Source } from 'cdk8s-podconfig';

const KEYS = 16;
const VALUE_BYTES = 1_048_576 / KEYS;

let hashed = 0;
const { hash } = crypto;
Object.assign(crypto, {
  hash(algorithm: string, data: string): string {
    if (data.length >= VALUE_BYTES) hashed++;
    return hash(algorithm, data);
  },
});

const app = new App({ outdir: 'out/shared' });
const chart = new Chart(app, 'fleet');
new ConfigPolicy(app, 'Policy', { rules: { 'too-large-for-apply': Severity.OFF } });
const values = Object.fromEntries(
  Array.from({ length: KEYS }, (_, index) => [`k${index}`, `${index}`.padEnd(VALUE_BYTES, 'x')]),
);
const shared = new Config(chart, 'Shared', { sources: [Source.literals(values)] });
for (let index = 0; index < 1000; index++) {
  new PodConfig(new Deployment(chart, `d${index}`, { containers: [{ image: 'app' }] }), 'Config', {
    mounts: { '/etc/app': shared },
  });
}
app.synth();

console.log(hashed / KEYS);
