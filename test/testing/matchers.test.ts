import { stripVTControlCharacters } from 'node:util';
import { Preview, RolloutPlan, Snapshot } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { config, deployment, messageOf, newChart, secret } from '../harness/apps';
import { mounting } from '../harness/manifests';

function app(PORT = '80') {
  const chart = newChart();
  const settings = config(chart, 'settings', { PORT, ini: 'a\nb\n' });
  const db = secret(chart, 'db', { password: 'correct horse battery staple' });
  const web = deployment(chart, 'web', { envFrom: [settings, db], mounts: { '/m': settings } });
  deployment(chart, 'worker', { mounts: { '/m': config(chart, 'hashed', { a: '1' }, { hashedName: true }) } });
  return { chart, web };
}

const failure = (assertion: () => void) => stripVTControlCharacters(messageOf(assertion));

test('toHaveEnv', () => {
  const { web } = app();
  expect(web).toHaveEnv({ PORT: expect.stringContaining('8'), password: 'correct horse battery staple' });
  expect(web).not.toHaveEnv('ABSENT');
  expect(failure(() => expect(web).toHaveEnv('PROT'))).toContain('PROT is not set. Did you mean "PORT"?');
  expect(failure(() => expect(web).toHaveEnv('PORT', '81'))).toMatch(
    /"main" of Deployment\/web[^]*key "PORT"[^]*- 81\n\+ 80/,
  );
  expect(failure(() => expect(web).not.toHaveEnv('PORT'))).toContain('not to have env PORT');
  expect(failure(() => expect(web).toHaveEnv('password', 'correct horse'))).not.toContain('horse');
});

test('toHaveFile', () => {
  const { web } = app();
  expect(web).toHaveFile('/m/ini', { content: /^b$/m, mode: '644', live: true });
  expect(failure(() => expect(web).toHaveFile('/m/iin'))).toContain('Did you mean "/m/ini"?');
  expect(failure(() => expect(web).toHaveFile('/m/ini', { content: 'a\nc\n', mode: 0o400 }))).toMatch(
    /- c\n\+ b[^]*mode is 0644, not 0400/,
  );
});

test('toHaveNoConfigFindings', () => {
  expect(app().chart).toHaveNoConfigFindings();
  expect(failure(() => expect([mounting()]).toHaveNoConfigFindings())).toMatch(
    /warning: Deployment\/web: .*\[missing-object\]/,
  );
  expect(() => expect(undefined).not.toHaveNoConfigFindings()).toThrow(/Expected a workload/);
});

test('toRestartOnly', () => {
  const { chart, web } = app('81');
  const plan = RolloutPlan.between(app().chart, chart);
  expect(plan).toRestartOnly([web]);
  expect(failure(() => expect(plan).toRestartOnly(['Deployment/worker']))).toMatch(
    /worker does not restart.\nDeployment\/web restarts too[^]*key "PORT"/,
  );
});

test('a container must be named when there are several', () => {
  const preview = Preview.of(app().chart);
  expect(() => preview.container()).toThrow(/several containers/);
  expect(() => preview.container('Deployment/wbe')).toThrow(/Did you mean "Deployment\/web"/);
  expect(() => preview.container('web', 'mian')).toThrow(/Did you mean "main"/);
});

test('a snapshot masks secrets, and on request checksums and hashed names', () => {
  const [plain, masked] = [false, true].map((maskChecksums) =>
    JSON.stringify(Snapshot.of(app().chart, { maskChecksums })),
  );

  expect(plain).toMatch(/"password":"<secret>".*"v1:\w{32}".*"hashed-\w{10}"/);
  expect(masked).toMatch(/"password":"<secret>".*"<checksum>".*"hashed-<hash>"/);
  expect(masked).not.toMatch(/v1:|"hashed-\w/);
});
