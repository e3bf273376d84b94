// What users have in their clusters. If one of these fails, an upgrade would restart their pods: fix the code.

import { chmodSync } from 'node:fs';
import { Config, Projection, ReloadSidecar, Source } from 'cdk8s-podconfig';
import { checksumsOf, config, dataFrom, deployment, newChart, podOf, secret, synth } from '../harness/apps';
import { workspace } from '../harness/workspace';

test('checksums and their names', () => {
  const chart = newChart();
  const settings = config(chart, 'settings', { PORT: '80', 'app.ini': 'é\n' });
  const long = config(chart, 'x'.repeat(60), { a: '' });
  deployment(chart, 'web', {
    env: { PORT: settings.key('PORT') },
    envFrom: [secret(chart, 'db', { password: 'pw' }), long],
    mounts: { '/m': settings },
  });

  expect(checksumsOf(chart)).toMatchInlineSnapshot(`
   {
     "checksum/configmap-settings": "v1:22a7d7c9d78b28020a916d4495a231da",
     "checksum/configmap-xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx-42f2d973": "v1:dd06b21d230abb6efbe7e311c241eb20",
     "checksum/secret-db": "v1:d5ef7dbff1d0ab360dd295ec41f5d2f2",
   }
  `);
});

test('generated keys', () => {
  workspace({ 'conf.d/site.conf': '', 'café menu': '', '設定.ini': '', [`${'a/'.repeat(130)}z.txt`]: '' });
  expect(Object.keys(dataFrom(Source.directory('.'))).map((key) => `${key.length} ${key.slice(-30)}`))
    .toMatchInlineSnapshot(`
   [
     "14 _-35a93d8d.ini",
     "253 a_a_a_a_a_a_a_a_z-c445e99f.txt",
     "18 cafe_menu-ebeab1a0",
     "25 conf.d_site-0dbe6546.conf",
   ]
  `);
});

test('hashed names', () => {
  const hashedName = true;
  const nameOfSecret = (props = {}) => secret(newChart(), 'app', { a: '1' }, { hashedName, ...props }).name;
  const plain = [
    config(newChart(), 'app', {}, { hashedName }).name,
    config(newChart(), 'app', { a: '<&>' }, { hashedName }).name,
    nameOfSecret(),
  ];
  process.env.CDK8S_PODCONFIG_CHECKSUM_KEY = 'key';

  expect(plain).toEqual(['app-bc6th5h6d9', 'app-bh2b27dfmg', 'app-gd98587cbg']);
  expect([nameOfSecret(), nameOfSecret({ revision: '1' })]).toMatchInlineSnapshot(`
   [
     "app-gg9fh5tgk6",
     "app-tktkht2m7k",
   ]
  `);
});

test('the parts of a split config', () => {
  const chart = newChart();
  config(chart, 'big', Object.fromEntries([...'abcde'].map((key) => [key, 'x'.repeat(100_000)])), { split: true });
  expect(synth(chart).map(({ metadata, data }) => `${metadata.name}: ${Object.keys(data)}`)).toMatchInlineSnapshot(`
   [
     "big-000: d",
     "big-0010: c",
     "big-0011: b,e",
     "big-1: a",
   ]
  `);
});

test('volumes, variables for arguments, and the reload sidecar', () => {
  workspace({ 'd/a': '', 'd/sub/run': '' });
  chmodSync('d/sub/run', 0o755);
  const chart = newChart();
  const site = new Config(chart, 'Site', { metadata: { name: 'site' }, sources: [Source.directory('d')] });
  const db = secret(chart, 'db', { 'tls.key': '' });
  const mounts = {
    '/a': site.files({ live: true }),
    '/b': site.key('a'),
    '/c': Projection.of([db], { fields: { name: 'metadata.name' } }),
  };
  new ReloadSidecar(deployment(chart, 'web', { mounts, args: [db.key('tls.key')] }), 'Reload', {
    webhookUrl: 'http://localhost/reload',
  });

  expect(podOf(chart)).toMatchSnapshot();
});
