import { execFileSync } from 'node:child_process';
import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Chart } from 'cdk8s';
import { ServiceAccount } from 'cdk8s-plus-28';
import { SecretConfig } from 'cdk8s-podconfig';
import { selfSigned } from '../../examples/nginx-tls/certificate';
import { checksumsOf, decoded, deployment, named, newChart, podOf, secret, stderr, synth } from '../harness/apps';
import { kubectlCreate, testWithTools } from '../harness/tools';
import { utf16, workspace, write } from '../harness/workspace';

function built(create: (chart: Chart) => unknown) {
  const chart = newChart();
  create(chart);
  const [{ type, data }] = synth(chart);
  return { type, data };
}

function byKubectl(type: string, ...flags: string[]) {
  const created = kubectlCreate('secret', type, 'x', ...flags);
  return { type: created.type, data: created.data };
}

beforeEach(() => workspace());

describe('tls', () => {
  const tls = (certFile: string, keyFile: string) =>
    built((chart) => SecretConfig.tls(chart, 'Tls', { certFile, keyFile }));

  beforeEach(() => selfSigned('a'));

  testWithTools('equals kubectl create secret tls', () => {
    expect(tls('a/tls.crt', 'a/tls.key')).toEqual(byKubectl('tls', '--cert=a/tls.crt', '--key=a/tls.key'));
  });

  test('files with a byte-order mark give the clean Secret', () => {
    write({ crt: `\ufeff${readFileSync('a/tls.crt')}`, key: utf16(readFileSync('a/tls.key', 'utf8')) });
    expect(tls('crt', 'key')).toEqual(tls('a/tls.crt', 'a/tls.key'));
  });

  test('refuses a wrong, swapped or locked key', () => {
    selfSigned('b');
    write({
      locked: createPrivateKey(readFileSync('a/tls.key')).export({
        type: 'pkcs8',
        format: 'pem',
        cipher: 'aes-128-cbc',
        passphrase: 'x',
      }),
    });

    expect(() => tls('a/tls.crt', 'b/tls.key')).toThrow(
      /app\/Tls: The private key in b\/tls\.key does not match the certificate in a\/tls\.crt/,
    );
    expect(() => tls('a/tls.key', 'a/tls.crt')).toThrow(/no valid PEM certificate.*swapped/);
    expect(() => tls('a/tls.crt', 'a/tls.crt')).toThrow(/no valid PEM private key/);
    expect(() => tls('a/tls.crt', 'locked')).toThrow(/passphrase/);
  });
});

describe('pull secrets', () => {
  const login = { username: 'ci', password: 'p<&>"é:' };
  const flags = ['--docker-username=ci', `--docker-password=${login.password}`];
  const fromFile = (json: object) => {
    write({ 'config.json': JSON.stringify(json) });
    return built((chart) => SecretConfig.dockerConfig(chart, 'Pull', { configFile: 'config.json' }));
  };

  testWithTools('equal kubectl create secret docker-registry', () => {
    expect(built((chart) => SecretConfig.dockerRegistry(chart, 'Pull', login))).toEqual(
      byKubectl('docker-registry', ...flags),
    );
    expect(
      built((chart) =>
        SecretConfig.dockerRegistry(chart, 'Pull', { ...login, server: 'r.example.com', email: 'a@example.com' }),
      ),
    ).toEqual(byKubectl('docker-registry', ...flags, '--docker-server=r.example.com', '--docker-email=a@example.com'));
    expect(fromFile({ auths: { r: { auth: 'YTpi' } } })).toEqual(
      byKubectl('docker-registry', '--from-file=.dockerconfigjson=config.json'),
    );
  });

  test('a config.json that only names a helper is an error', () => {
    expect(() => fromFile({ auths: { 'r.example.com': {} }, credsStore: 'desktop' })).toThrow(
      /no credentials for "r.example.com".*credential helper/,
    );
    expect(() => fromFile({ credHelpers: { r: 'ecr-login' } })).toThrow(/credential helper/);
  });

  test('a registry that has no credentials beside one that has is a warning', () => {
    fromFile({ auths: { a: { auth: 'YTpi' }, b: {} }, credsStore: 'desktop' });
    expect(stderr()).toMatch(/holds no credentials for "b".*\[skipped-input\]/);
  });

  test('attach to a pod or a ServiceAccount, once, and add no checksum', () => {
    const chart = newChart();
    const pull = SecretConfig.dockerRegistry(chart, 'Pull', { ...login, metadata: { name: 'pull' } });
    deployment(chart, 'web', { imagePullSecrets: [pull, pull] }, {}, { imagePullSecrets: [{ name: 'other' }] });
    pull.attachToServiceAccount(new ServiceAccount(chart, 'Account', { metadata: { name: 'account' } }));

    expect(podOf(chart).imagePullSecrets).toEqual([{ name: 'other' }, { name: 'pull' }]);
    expect(named(synth(chart), 'account').imagePullSecrets).toEqual([{ name: 'pull' }]);
    expect(checksumsOf(chart)).toEqual({});
  });

  test('must have the right type, and a name that stays', () => {
    const chart = newChart();
    const hashed = SecretConfig.dockerRegistry(chart, 'Pull', { ...login, hashedName: true });
    expect(() => deployment(chart, 'a', { imagePullSecrets: [secret(chart, 'db', {})] })).toThrow(
      /only with a Secret of type/,
    );
    expect(() => deployment(chart, 'b', { imagePullSecrets: [hashed] })).toThrow(/cannot have a hashed name/);
  });
});

testWithTools('basicAuth and sshAuth equal kubectl create secret generic', () => {
  execFileSync('openssl', ['genpkey', '-algorithm', 'ed25519', '-out', 'id']);

  expect(built((chart) => SecretConfig.basicAuth(chart, 'Auth', { username: 'u', password: 'p' }))).toEqual(
    byKubectl('generic', '--type=kubernetes.io/basic-auth', '--from-literal=username=u', '--from-literal=password=p'),
  );
  expect(built((chart) => SecretConfig.sshAuth(chart, 'Ssh', { keyFile: 'id' }))).toEqual(
    byKubectl('generic', '--type=kubernetes.io/ssh-auth', '--from-file=ssh-privatekey=id'),
  );
});

test('sshAuth adds known hosts, and refuses a public key', () => {
  execFileSync('openssl', ['genpkey', '-algorithm', 'ed25519', '-out', 'id']);
  write({ 'id.pub': 'ssh-ed25519 AAAA', hosts: 'h\n' });

  expect(
    decoded(built((chart) => SecretConfig.sshAuth(chart, 'Ssh', { keyFile: 'id', knownHostsFile: 'hosts' })).data)
      .known_hosts,
  ).toBe('h\n');
  expect(() => SecretConfig.sshAuth(newChart(), 'Ssh', { keyFile: 'id.pub' })).toThrow(/holds no private key/);
});
