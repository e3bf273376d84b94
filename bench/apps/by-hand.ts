// The same fleet in plain cdk8s-plus: one SHA-256 annotation, and no checks.

import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { App, Chart } from 'cdk8s';
import { ConfigMap, Deployment, Env, Secret, Volume } from 'cdk8s-plus-28';

function readEnv(path: string): Record<string, string> {
  const lines = readFileSync(path, 'utf8').trimEnd().split('\n');
  return Object.fromEntries(lines.map((line) => line.split('=')));
}

const app = new App({ outdir: 'out/by-hand' });
const shared = process.argv[2] === 'chart-each' ? undefined : new Chart(app, 'fleet');

for (const name of readdirSync('services')) {
  const chart = shared ?? new Chart(app, name);
  const identity = (suffix: string): [Chart, string] => [chart, `${name}-${suffix}`];
  const metadata = (suffix: string) => ({ name: `${name}-${suffix}` });

  const files = new ConfigMap(...identity('files'), { metadata: metadata('files') });
  files.addDirectory(`services/${name}/files`);
  const env = new ConfigMap(...identity('env'), {
    metadata: metadata('env'),
    data: readEnv(`services/${name}/app.env`),
  });
  const stringData = readEnv(`services/${name}/secret.env`);
  const secret = new Secret(...identity('secret'), { metadata: metadata('secret'), stringData });

  const checksum = createHash('sha256')
    .update(JSON.stringify([files.data, env.data, stringData]))
    .digest('hex');
  new Deployment(chart, name, {
    metadata: { name },
    podMetadata: { annotations: { 'checksum/config': checksum } },
    containers: [
      {
        image: 'app',
        envFrom: [Env.fromConfigMap(env), Env.fromSecret(secret)],
        volumeMounts: [{ path: '/etc/app', volume: Volume.fromConfigMap(...identity('volume'), files) }],
      },
    ],
  });
}

app.synth();
