// bridge.py in TypeScript.

import { Chart } from 'cdk8s';
import { Deployment, EnvValue } from 'cdk8s-plus-28';
import {
  Config,
  ConfigApp,
  ConfigPolicy,
  EnvDialect,
  PodConfig,
  Preview,
  RolloutPlan,
  SecretConfig,
  Severity,
  Snapshot,
  Source,
} from 'cdk8s-podconfig';
import { messageOf } from '../harness/apps';

class Reversed extends Chart {
  toJson() {
    return super.toJson().reverse();
  }
}

function build(port: number) {
  const app = new ConfigApp({ configFirst: true });
  new ConfigPolicy(app, 'Policy', { rules: { 'guessable-checksum': Severity.OFF } });
  const chart = new Chart(app, 'shop', { disableResourceNameHashes: true });
  const settings = new Config(chart, 'Settings', {
    sources: [
      Source.literals({ PORT: port, DEBUG: true, ODD: 'a\x7f é😀' }),
      Source.envFile('compose.env', { dialect: EnvDialect.COMPOSE }),
      Source.literals({ UNSET: undefined }, { omitUndefined: true }),
      Source.yaml('null.yaml', { a: null, b: [null] }),
    ],
  });
  const db = new SecretConfig(chart, 'Db', { sources: [Source.literals({ password: 'a/b' })] });
  const [key, password] = [settings.key('PORT'), db.key('password')];
  const files = new SecretConfig(chart, 'Files', {
    sources: [
      Source.template('app.conf', { variables: settings }),
      Source.template('app.conf', { key: 'b.conf', variables: { PORT: password } }),
      Source.json('app.json', { db: { password }, list: [1, key], old: 1 }),
      Source.literals({ URL: `pg://shop:${password.urlEncoded()}@db:${key}` }),
    ],
    overrides: [Source.merge('app.json', { db: { pool: 5 }, old: null })],
  });

  const web = new Deployment(chart, 'Web', { containers: [{ image: 'app' }] });
  new PodConfig(web, 'Config', {
    envFrom: [settings, db.withPrefix('DB_')],
    env: { TEXT: 'a', PLUS: EnvValue.fromValue('b'), KEY: files.key('URL') },
    args: [`a=${key}`, `b=${key}`, `c=${key}`, `d=${key}`, key],
    mounts: {
      '/whole': files,
      '/one.conf': files.key('app.conf', { mode: 0o444 }),
      '/some': files.files({ items: { URL: 'url', 'b.conf': { mode: 0o555 } } }),
    },
  });
  web.containers[0].mount('/volume', settings);
  web.addInitContainer({ image: 'init' }).mount('/volume', settings.asVolume());

  const other = new Reversed(app, 'other');
  for (const name of ['a', 'b']) new Config(other, name, { metadata: { name } });
  return { app, settings, db, web };
}

export function results() {
  const { app, settings, db, web } = build(8080);
  const container = Preview.of(app, { reveal: true }).container(web, 'main');
  const plan = RolloutPlan.between(app, build(9090).app);
  const sources = [Source.literals({ A: `x${db.key('password')}` })];
  return {
    yaml: app.synthYaml(),
    value: settings.value('PORT'),
    volume: settings.files({ items: { PORT: 'port' } }).toVolume('some'),
    checksum: settings.checksum,
    argv: container.argv,
    env: Object.fromEntries(Object.entries(container.env).map(([name, { value }]) => [name, value])),
    files: Object.fromEntries(Object.entries(container.files).map(([path, { content }]) => [path, content])),
    plan: plan.workloads.map(({ workload, effect }) => [workload, effect]),
    snapshot: Snapshot.of(app).length,
    errors: [
      messageOf(() => settings.key('PROT')),
      messageOf(() => new Config(db.node.scope!, 'Y', { sources: [Source.literals({ A: null })] })),
      messageOf(() => new Config(db.node.scope!, 'X', { sources })),
    ],
  };
}
