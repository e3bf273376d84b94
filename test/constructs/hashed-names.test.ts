import { Lazy } from 'cdk8s';
import { Config, ConfigPolicy, SecretConfig, Source } from 'cdk8s-podconfig';
import { parseAllDocuments } from 'yaml';
import {
  checksumsOf,
  config,
  configMapFrom,
  deployment,
  newChart,
  podOf,
  secret,
  stderr,
  synth,
} from '../harness/apps';
import { stamped } from '../harness/cli';
import { kubectlCreate, kustomize, testWithTools } from '../harness/tools';
import { workspace } from '../harness/workspace';

const hashedName = true;

testWithTools.each<Record<string, string | Buffer>>([
  { a: '1' },
  { a: '<&> \u2028 \b\f \\b "é" \x7f\n', 9: 'y', 10: 'x' },
  { bin: Buffer.from([0xff, 0xfe]) },
  { bin: Buffer.from([0xff]), text: '' },
])('the name is that of --append-hash for %j', (files) => {
  workspace(files);
  const props = { metadata: { name: 'app' }, sources: [Source.directory('.')], hashedName };
  const nameFrom = (...args: string[]) => kubectlCreate(...args, 'app', '--from-file=.', '--append-hash').metadata.name;

  expect(new Config(newChart(), 'C', props).name).toBe(nameFrom('configmap'));
  expect(new SecretConfig(newChart(), 'S', props).name).toBe(nameFrom('secret', 'generic'));
  expect(new SecretConfig(newChart(), 'S', { ...props, type: 'Opaque' }).name).toBe(
    nameFrom('secret', 'generic', '--type=Opaque'),
  );
});

testWithTools(
  "the content is that of kustomize's generator, whose suffix differs because it leaves out the name",
  () => {
    workspace({
      'a.env': 'A=1\nB=two words\n',
      'f.conf': 'line\n',
      'kustomization.yaml': 'configMapGenerator:\n- name: app\n  envs: [a.env]\n  files: [f.conf]\n  literals: [C=3]\n',
    });
    const theirs = parseAllDocuments(kustomize('.'))[0].toJS();
    const ours = configMapFrom([Source.envFile('a.env'), Source.file('f.conf'), Source.literals({ C: 3 })], {
      hashedName,
    });

    expect(ours.data).toEqual(theirs.data);
    expect(ours.metadata.name).not.toBe(theirs.metadata.name);
  },
);

test('it is immutable, and its readers roll by name with no checksum, under stamp too', () => {
  const chart = newChart();
  const settings = config(chart, 'app', { a: '1' }, { hashedName });
  deployment(chart, 'web', { envFrom: [settings], mounts: { '/m': settings } });

  expect(synth(chart)[0]).toMatchObject({ metadata: { name: 'app-ccmm8h7fdg' }, immutable: true });
  expect(podOf(chart)).toMatchObject({
    volumes: [{ configMap: { name: 'app-ccmm8h7fdg' } }],
    containers: [{ envFrom: [{ configMapRef: { name: 'app-ccmm8h7fdg' } }] }],
  });
  expect(checksumsOf(chart)).toEqual({});
  expect(stamped(synth(chart))).toEqual(synth(chart));
  expect(stderr()).toBe('');
  expect(() => config(chart, 'b', {}, { hashedName, immutable: false })).toThrow(/always immutable/);
});

test('retain keeps Helm, Argo CD and Flux from pruning', () => {
  const metadata = { annotations: { 'argocd.argoproj.io/sync-options': 'ServerSideApply=true' } };
  expect(configMapFrom([], { retain: true, metadata }).metadata.annotations).toEqual({
    'helm.sh/resource-policy': 'keep',
    'argocd.argoproj.io/sync-options': 'ServerSideApply=true,Prune=false',
    'argocd.argoproj.io/compare-options': 'IgnoreExtraneous',
    'kustomize.toolkit.fluxcd.io/prune': 'disabled',
  });
});

test('the name follows a lazy value from one synthesis to the next', () => {
  let value = '0';
  const chart = newChart();
  deployment(chart, 'web', {
    envFrom: [config(chart, 'app', { a: Lazy.any({ produce: () => value }) }, { hashedName })],
  });
  synth(chart);
  value = '1';

  expect(podOf(chart).containers[0].envFrom).toEqual([{ configMapRef: { name: 'app-ccmm8h7fdg' } }]);
  expect(stderr()).toBe('');
});

describe('of a Secret', () => {
  test('is keyed by a policy that is declared later', () => {
    const chart = newChart();
    deployment(chart, 'web', { envFrom: [secret(chart, 'app', { a: '1' }, { hashedName })] });
    new ConfigPolicy(chart, 'Policy', { secretChecksumKey: 'key' });
    const { name } = synth(chart)[0].metadata;

    expect(name).toMatch(/^app-(?!gd98587cbg)\w{10}$/);
    expect(podOf(chart).containers[0].envFrom).toEqual([{ secretRef: { name } }]);
    expect(stderr()).toBe('');
  });

  test('stops synthesis if it was read before it was final', () => {
    const chart = newChart();
    expect(secret(chart, 'app', { a: '1' }, { hashedName }).name).toBe('app-gd98587cbg');
    new ConfigPolicy(chart, 'Policy', { secretChecksumKey: 'key' });
    expect(() => synth(chart)).toThrow(/was read as "app-gd98587cbg" and has changed since/);
  });

  test('follows only the revision, if there is one', () => {
    const nameOf = (a: string, revision: string) => secret(newChart(), 'app', { a }, { hashedName, revision }).name;
    expect(nameOf('x', '1')).toBe(nameOf('y', '1'));
    expect(nameOf('x', '1')).not.toBe(nameOf('x', '2'));
  });
});
