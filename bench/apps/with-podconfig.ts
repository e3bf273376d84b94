import { readdirSync } from 'node:fs';
import { App, Chart } from 'cdk8s';
import { Deployment } from 'cdk8s-plus-28';
import { Config, ConfigApp, ConfigPolicy, Contract, PodConfig, SecretConfig, Source } from 'cdk8s-podconfig';

const [appClass, layout] = process.argv.slice(2);
const app = new (appClass === 'ConfigApp' ? ConfigApp : App)({ outdir: `out/${appClass}` });
new ConfigPolicy(app, 'Policy', { strict: true });
const shared = layout === 'chart-each' ? undefined : new Chart(app, 'fleet');

const variables = Array.from({ length: 30 }, (_, index) => `SETTING_${index}`);
const schema = {
  required: [...variables, 'SECRET_0'],
  properties: Object.fromEntries(variables.map((name) => [name, { type: 'string', minLength: 8 }])),
};

for (const name of readdirSync('services')) {
  const chart = shared ?? new Chart(app, name);
  const identity = (suffix: string): [Chart, string] => [chart, `${name}-${suffix}`];
  const metadata = (suffix: string) => ({ name: `${name}-${suffix}` });

  const files = new Config(...identity('files'), {
    metadata: metadata('files'),
    sources: [Source.directory(`services/${name}/files`)],
  });
  const env = new Config(...identity('env'), {
    metadata: metadata('env'),
    sources: [Source.envFile(`services/${name}/app.env`)],
  });
  const secret = new SecretConfig(...identity('secret'), {
    metadata: metadata('secret'),
    sources: [Source.envFile(`services/${name}/secret.env`)],
  });

  const deployment = new Deployment(chart, name, { metadata: { name }, containers: [{ image: 'app' }] });
  new PodConfig(deployment, 'Config', {
    envFrom: [env, secret],
    mounts: { '/etc/app': files },
    contracts: layout === 'contracts' ? [Contract.env(schema)] : [],
  });
}

app.synth();
