import { App, Chart } from 'cdk8s';
import { Config, ConfigPolicy, Contract, SecretConfig, Source } from 'cdk8s-podconfig';
import { z } from 'zod';
import { deployment } from '../harness/apps';
import { workspace } from '../harness/workspace';

// One app in three environments, and ten everyday mistakes in it. It needs Debian's nginx-light.

const ENVIRONMENTS = ['dev', 'staging', 'production'];

const FILES: Record<string, string> = {
  'base.env': 'PORT=8080\nS3_BUCKET=shop\nLOG_LEVEL=info\n',
  'metrics.yaml': 'global:\n  scrape_interval: 60s\n',
  'nginx/nginx.conf': 'pid nginx.pid;\nevents {}\nhttp {\n  access_log off;\n  sendfile on;\n}\n',
  ...Object.fromEntries(
    ENVIRONMENTS.flatMap((name) => [
      [`${name}/app.env`, `PUBLIC_URL=https://${name}.shop.test\nS3_BUCKET=shop-${name}\n`],
      [`${name}/secrets.env`, `DB_PASSWORD=${name}-7f3b9c1e5a2d4860b1c7e9f3\n`],
      [`${name}/metrics.yaml`, 'global:\n  scrape_interval: 15s\n'],
      [`${name}/motd.txt`, `Welcome to ${name}.\n`],
    ]),
  ),
};

const ENV = z.object({
  PORT: z.coerce.number().int(),
  PUBLIC_URL: z.url(),
  S3_BUCKET: z.string(),
  DB_PASSWORD: z.string(),
});

const NGINX = ['/usr/sbin/nginx', '-t', '-e', 'stderr', '-p', '/etc/nginx', '-c', '/etc/nginx/nginx.conf'];

interface Mistake {
  readonly edit?: [file: string, from: string, to: string];
  readonly overrides?: Source[];
  readonly forgetsMount?: boolean;
}

/** Synthesizes the app, with a mistake in production. */
function build({ edit, overrides = [], forgetsMount }: Mistake) {
  workspace({ ...FILES, ...(edit && { [edit[0]]: FILES[edit[0]].replace(edit[1], edit[2]) }) });
  const app = new App();
  new ConfigPolicy(app, 'Policy', { strict: true });
  for (const name of ENVIRONMENTS) {
    const chart = new Chart(app, name, { namespace: name });
    const isProduction = name === 'production';
    const settings = new Config(chart, 'Settings', {
      sources: [Source.envFile('base.env')],
      overrides: [Source.envFile(`${name}/app.env`), ...(isProduction ? overrides : [])],
    });
    const secrets = new SecretConfig(chart, 'Secrets', {
      sources: [Source.envFile(`${name}/secrets.env`)],
      revision: '1',
    });
    const metrics = new Config(chart, 'Metrics', {
      sources: [Source.file('metrics.yaml')],
      overrides: [Source.merge('metrics.yaml', `${name}/metrics.yaml`)],
    });
    const motd = new Config(chart, 'Motd', { sources: [Source.file(`${name}/motd.txt`)] });
    deployment(chart, 'web', {
      envFrom: [settings, secrets],
      args: [`--log-level=${settings.key('LOG_LEVEL')}`],
      mounts: { '/etc/metrics': metrics, ...(!(forgetsMount && isProduction) && { '/etc/shop': motd }) },
      contracts: [Contract.env(ENV)],
    });
    const site = new Config(chart, 'Site', { sources: [Source.directory('nginx')] });
    deployment(chart, 'proxy', { mounts: { '/etc/nginx': site }, contracts: [Contract.command(NGINX)] });
  }
  app.synth();
}

const CONFLICT = '<<<<<<< HEAD\nWelcome\n=======\nHello\n>>>>>>> greeting\n';

test('the app builds under strict', () => {
  expect(() => build({})).not.toThrow();
});

test.each<[string, Mistake, RegExp]>([
  [
    'a key forgotten in production',
    { edit: ['production/app.env', 'PUBLIC_URL=', '# '] },
    /PUBLIC_URL is not set.*\[broken-contract]/,
  ],
  ['a misspelt override', { edit: ['production/app.env', 'S3_BUCKET', 'S3_BUKET'] }, /S3_BUKET.*\[misspelt-name]/],
  [
    'a misspelt field in a merge',
    { edit: ['production/metrics.yaml', 'interval', 'intervall'] },
    /scrape_intervall.*\[misspelt-name]/,
  ],
  ['changeme', { edit: ['production/app.env', 'shop-production', 'changeme'] }, /S3_BUCKET.*\[placeholder-value]/],
  [
    'PORT=80a',
    { edit: ['production/app.env', '\n', '\nPORT=80a\n'] },
    /PORT is "80a" \(production\/app.env:2\).*\[broken-contract]/,
  ],
  [
    'a wrong nginx file',
    { edit: ['nginx/nginx.conf', 'sendfile', 'sendfiles'] },
    /"sendfiles" in nginx\/nginx.conf:5.*\[broken-contract]/,
  ],
  ['a removed key that an argument reads', { overrides: [Source.remove('LOG_LEVEL')] }, /LOG_LEVEL.*\[missing-key]/],
  ['a removed key that the app reads', { overrides: [Source.remove('PORT')] }, /PORT is not set.*\[broken-contract]/],
  ['config that nothing reads', { forgetsMount: true }, /production\/Motd.*\[unused-config]/],
  [
    'a credential in the plain env file',
    { edit: ['production/app.env', '\n', '\nSMTP_PASSWORD=hunter2hunter2\n'] },
    /SMTP_PASSWORD.*\[secret-in-configmap]/,
  ],
  ['a botched git merge', { edit: ['production/motd.txt', 'Welcome', CONFLICT] }, /motd.txt.*\[placeholder-value]/],
])('%s stops the build', (_, mistake, message) => {
  expect(() => build(mistake)).toThrow(message);
});
