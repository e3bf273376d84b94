// The floor: cdk8s with the fleet's Deployments, and no config at all.

import { readdirSync } from 'node:fs';
import { App, Chart } from 'cdk8s';
import { Deployment } from 'cdk8s-plus-28';

const app = new App({ outdir: 'out/bare' });
const shared = process.argv[2] === 'chart-each' ? undefined : new Chart(app, 'fleet');

for (const name of readdirSync('services')) {
  new Deployment(shared ?? new Chart(app, name), name, { metadata: { name }, containers: [{ image: 'app' }] });
}

app.synth();
