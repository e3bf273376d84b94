import { appendFileSync, cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Preview, RolloutPlan, Snapshot } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { createApp } from './main';

test('manifests', () => {
  expect(Snapshot.of(createApp())).toMatchSnapshot();
});

test('nginx gets the layered settings, the password and its files', () => {
  const preview = Preview.of(createApp());
  const web = preview.container('Deployment/shop-web');

  expect(preview).toHaveNoConfigFindings();
  expect(web).toHaveEnv({ APP_LOG_LEVEL: 'warn', APP_BASE_URL: 'https://shop.example.com', APP_UMASK: '0o022' });
  expect(web).toHaveEnv('DB_PASSWORD', /^demo-only/);
  expect(web).toHaveFile('/etc/nginx/conf.d/default.conf', { content: /listen 8080/, mode: 0o444 });
  expect(web).toHaveFile('/usr/share/nginx/html/css/site.css');
});

test.each([
  ['config/production.env', 'QUEUE=returns', ['Deployment/shop-web', 'Deployment/shop-worker']],
  ['config/production.env', 'CURRENCY=EUR', ['Deployment/shop-web']],
  ['public/index.html', '<p>Open</p>', ['Deployment/shop-web']],
  ['config/production.env', '# A comment', []],
  ['secrets/db.env', 'host=db', []],
])('adding to %s the line %j restarts %j', (file, line, workloads) => {
  const copy = mkdtempSync(join(tmpdir(), 'shop-'));
  try {
    cpSync(__dirname, copy, { recursive: true });
    appendFileSync(join(copy, file), `${line}\n`);

    expect(RolloutPlan.between(createApp(), createApp(copy))).toRestartOnly(workloads);
  } finally {
    rmSync(copy, { recursive: true });
  }
});
