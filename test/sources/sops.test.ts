import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { EnvDialect, Preview, RolloutPlan, SecretConfig, SopsFormat, Source } from 'cdk8s-podconfig';
import { dataFrom, deployment, messageOf, newChart, secretFrom, stderr, synth, yamlOf } from '../harness/apps';
import { cli, withManifests } from '../harness/cli';
import { workspace, write } from '../harness/workspace';

const enc = (data: string) => `ENC[AES256_GCM,data:${data},iv:aXY=,tag:dGFn,type:str]`;
const ENCRYPTED = {
  's.env': `USER=${enc('1')}\nTOKEN=${enc('2')}\nsops_age__list_0__map_recipient=age1x\nsops_mac=${enc('m')}\n`,
  's.yaml': `db:\n  password: ${enc('1')}\nsops:\n  kms: []\n  mac: ${enc('m')}\n`,
  's.json': JSON.stringify({ token: enc('1'), sops: { kms: null, mac: enc('m') } }),
  'key.pem': JSON.stringify({ data: enc('1'), sops: { mac: enc('m') } }, undefined, '\t'),
};

describe('with a stand-in for sops', () => {
  /** It records its arguments, prints `output`, and exits with `code`. */
  function standIn(output: string, code = 0) {
    workspace({
      ...ENCRYPTED,
      output,
      'bin/sops': `#!/bin/sh\necho "$@" > argv\ncat output\ncat output >&2\nexit ${code}\n`,
    });
    chmodSync('bin/sops', 0o755);
    process.env.PATH = resolve('bin') + delimiter + process.env.PATH;
  }

  test.each([
    ['s.env', 'dotenv', '#note\nUSER=a #b ${c}\nTOKEN=x\\ny\n', { USER: 'a #b ${c}', TOKEN: 'x\ny' }],
    ['s.yaml', 'yaml', 'db:\n  password: 007\n', { db_password: '007' }],
    ['s.json', 'json', '{\n\t"token": "t"\n}', { token: 't' }],
    ['key.pem', 'binary', 'whole\n', { 'key.pem': 'whole\n' }],
  ])('%s is decrypted as %s', (file, format, output, values) => {
    standIn(output);
    expect(secretFrom(Source.sops(file))).toEqual(values);
    expect(readFileSync('argv', 'utf8')).toBe(
      `--decrypt --input-type ${format} --output-type ${format} ${resolve(file)}\n`,
    );
  });

  test('a whole file can be one key, in a format of choice', () => {
    standIn('a: 1\n');
    expect(secretFrom(Source.sops('key.pem', { key: 'app.yaml', format: SopsFormat.YAML }))).toEqual({
      'app.yaml': 'a: 1\n',
    });
    expect(readFileSync('argv', 'utf8')).toContain('--input-type yaml');
  });

  test('quotes are kept with a warning, or read as dotenv on request', () => {
    standIn('A="x"\n');
    expect(secretFrom(Source.sops('s.env'))).toEqual({ A: '"x"' });
    expect(stderr()).toContain('[ambiguous-value]');
    expect(secretFrom(Source.sops('s.env', { dialect: EnvDialect.DOTENV }))).toEqual({ A: 'x' });
  });

  test.each([
    [128, /No key that decrypts.*SOPS_AGE_KEY_FILE/],
    [51, /MAC does not match.*restore it/],
    [1, /exit code 1.*sops --decrypt/],
  ])('exit code %i gets its own advice', (code, advice) => {
    standIn('A=hunter2', code);
    const message = messageOf(() => secretFrom(Source.sops('s.env')));
    expect(message).toMatch(advice);
    expect(message).not.toContain('hunter2');
  });

  test('a missing program, and a ConfigMap, are refused', () => {
    standIn('A=1');
    expect(() => secretFrom(Source.sops('s.env', { program: 'no-sops' }))).toThrow(
      /"no-sops" was not found. Install sops/,
    );
    expect(() => dataFrom(Source.sops('s.env'))).toThrow(/Use a SecretConfig/);
  });
});

describe('keyless mode', () => {
  beforeEach(() => {
    workspace(ENCRYPTED);
    process.env.CDK8S_PODCONFIG_KEYLESS = '1';
  });

  function app() {
    const chart = newChart();
    const sources = [
      ...Object.keys(ENCRYPTED).map((file) => Source.sops(file, { program: 'no-sops' })),
      Source.literals({ plain: 'x' }),
    ];
    const secrets = new SecretConfig(chart, 'Secrets', { sources });
    deployment(chart, 'web', { env: { TOKEN: secrets.key('TOKEN') } });
    deployment(chart, 'worker', { env: { USER: secrets.key('USER') } });
    return { chart, secrets };
  }

  test('leaves out a Secret that is built from an encrypted key', () => {
    const { chart, secrets } = app();
    const url = Source.literals({ URL: `pg://shop:${secrets.key('TOKEN').urlEncoded()}@db` });
    deployment(chart, 'api', { envFrom: [new SecretConfig(chart, 'Url', { sources: [url] })] });
    expect(yamlOf(chart)).not.toMatch(/kind: Secret|ENC/);
    expect(Object.keys(Preview.of(chart).container('api').env)).toEqual(['URL']);
  });

  test('checks the keys, and writes no Secret at all', () => {
    const { chart, secrets } = app();
    expect(secrets.keys).toEqual(['TOKEN', 'USER', 'db_password', 'key.pem', 'plain', 'token']);
    expect(() => secrets.key('db_pasword')).toThrow(/Did you mean "db_password" \(s\.yaml:2\)/);
    expect(yamlOf(chart)).not.toMatch(/kind: Secret|ENC\[/);
    expect(stderr()).toMatch(/^note: app\/Secrets: in keyless mode.*not written[^\n]*\n$/);
    expect(Preview.of(chart, { reveal: true }).container('web').env.TOKEN).toMatchObject({
      unknown: 'it was not decrypted',
    });

    withManifests(...synth(chart));
    expect(cli('check', 'm.yaml', '--warnings-as-errors').code).toBe(0);
  });

  test('a plan follows the ciphertext of each key', () => {
    const before = app().chart;
    write({ 's.env': ENCRYPTED['s.env'].replace(enc('2'), enc('3')) });
    expect(RolloutPlan.between(before, app().chart).workloads).toMatchObject([
      { workload: 'Deployment/web', effect: 'restarts' },
    ]);
  });

  test('refuses a file that is not encrypted', () => {
    write({ 's.env': 'A=1' });
    expect(app).toThrow(/s\.env has no SOPS metadata/);
  });
});
