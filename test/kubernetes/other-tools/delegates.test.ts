import { effectOf, planOf, resource } from './inputs';
import { stamped } from '../../harness/cli';
import { allOf, configMap, fromKey, fromSecretKey, mounting, plainSecret, workload } from '../../harness/manifests';

const READS = { envFrom: [allOf()] };
const settings = (A: string, annotations = {}) =>
  configMap({ A, B: '1' }, { metadata: { name: 'settings', annotations } });

describe('Reloader', () => {
  const [AUTO, SEARCH, MATCH, IGNORE] = ['auto', 'search', 'match', 'ignore'].map((name) => ({
    [`reloader.stakater.com/${name}`]: 'true',
  }));
  const listing = (names: string) => ({ 'configmap.reloader.stakater.com/reload': names });

  test.each<[string, Record<string, string>, object?]>([
    ['delegated', AUTO],
    ['delegated', { 'configmap.reloader.stakater.com/auto': 'True' }],
    ['delegated', listing('other, settings')],
    ['delegated', listing('set.*')],
    ['delegated', SEARCH, MATCH],
    ['stale', { 'reloader.stakater.com/auto': 'false' }],
    ['stale', { 'secret.reloader.stakater.com/auto': 'true' }],
    ['stale', { 'secret.reloader.stakater.com/reload': 'settings' }],
    ['stale', listing('set')],
    ['stale', SEARCH],
    ['stale', {}, MATCH],
    ['stale', AUTO, IGNORE],
    ['stale', listing('settings'), IGNORE],
    ['stale', { ...AUTO, 'configmaps.exclude.reloader.stakater.com/reload': 'other, settings' }],
  ])('an edit is %s with %j on the workload, and %j on the ConfigMap', (effect, annotations, ofObject = {}) => {
    expect(effectOf((A) => [settings(A, ofObject), workload(READS, {}, { annotations })])).toBe(effect);
  });

  test('the pod template counts only if the workload has none of its annotations', () => {
    const effects = [{}, { 'reloader.stakater.com/auto': 'false' }].map((annotations: any) => {
      const web = workload(READS, {}, { annotations });
      web.spec.template.metadata = { annotations: AUTO };
      return effectOf((A) => [settings(A), web]);
    });
    expect(effects).toEqual(['delegated', 'stale']);
  });

  test.each<[string, string, object]>([
    ['delegated', 'a mounted folder', mounting({}, {}, {}, { annotations: AUTO })],
    ['delegated', 'another key', workload({ env: [fromKey('B', 'B')] }, {}, { annotations: AUTO })],
    ['delegated', 'an object that is only listed', workload({}, {}, { annotations: listing('settings') })],
    ['none', 'an object that is not read', workload({}, {}, { annotations: AUTO })],
    ['stale', 'a paused Deployment', workload(READS, {}, { annotations: AUTO, spec: { paused: true } })],
    ['stale', 'a Pod', workload(READS, {}, { annotations: AUTO, kind: 'Pod' })],
    ['delegated', 'a CronJob', workload(READS, {}, { annotations: AUTO, kind: 'CronJob' })],
  ])('an edit is %s for %s', (effect, _, web) => {
    expect(effectOf((A) => [settings(A), web])).toBe(effect);
  });

  test('a new checksum restarts the pods, whatever Reloader does', () => {
    expect(effectOf((A) => stamped([settings(A), workload(READS, {}, { annotations: AUTO })]))).toBe('restarts');
  });

  test('the plan names the tool and the mark, and the object is not unread', () => {
    expect(planOf((A) => [settings(A), workload({}, {}, { annotations: listing('settings') })])).toMatchObject({
      workloads: [
        {
          configChanged: true,
          causes: [
            'config: ConfigMap/settings changed',
            'Reloader decides on the rollout: see the annotation configmap.reloader.stakater.com/reload',
          ],
        },
      ],
      objects: [{ effect: 'changed' }],
    });
  });

  test('it watches the SecretProviderClass behind a Secret', () => {
    const secretObjects = [{ secretName: 'db', data: [{ key: 'a' }] }];
    const provider = (objects: string) =>
      resource(
        'secrets-store.csi.x-k8s.io/SecretProviderClass',
        { secretObjects, parameters: { objects } },
        { name: 'vault' },
      );
    const listed = { 'secretproviderclass.reloader.stakater.com/reload': 'vault' };
    const excluded = { ...listed, 'secretproviderclasses.exclude.reloader.stakater.com/reload': 'vault' };
    const effects = [listed, excluded].map((annotations) =>
      effectOf((objects) => [provider(objects), workload({ env: [fromSecretKey('A', 'a')] }, {}, { annotations })]),
    );
    expect(effects).toEqual(['delegated', 'stale']);
  });

  test.each(['Owner', 'Merge'])('it sees the change of an ExternalSecret with the policy %s', (creationPolicy) => {
    const web = workload({ env: [fromSecretKey('A', 'a')] }, {}, { annotations: AUTO });
    const fetching = (key: string) =>
      resource('external-secrets.io/ExternalSecret', {
        target: { creationPolicy },
        data: [{ secretKey: 'a', remoteRef: { key } }],
      });
    const own = creationPolicy === 'Merge' ? [plainSecret({})] : [];
    expect(effectOf((key) => [...own, fetching(key), web])).toBe('delegated');
  });

  test('it sees a mirror change', () => {
    const annotations = { 'replicator.v1.mittwald.de/replicate-to': 'app' };
    const original = (A: string) =>
      configMap({ A }, { metadata: { name: 'settings', namespace: 'infra', annotations } });
    expect(effectOf((A) => [original(A), workload(READS, {}, { namespace: 'app', annotations: AUTO })])).toBe(
      'delegated',
    );
  });
});

describe('Flagger', () => {
  const canary = (name = 'web', metadata = {}) =>
    resource('flagger.app/Canary', { targetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name } }, metadata);
  const pullSecret = (a: string) => plainSecret({ a }, { type: 'example.com/other' });

  test.each<[string, string, (version: string) => object[]]>([
    ['delegated', 'an edit', (A) => [settings(A), workload(READS), canary()]],
    ['delegated', 'a new checksum', (A) => stamped([settings(A), workload(READS), canary()])],
    ['delegated', 'a new image', (image) => [workload({ image }, {}, { spec: { replicas: 0 } }), canary()]],
    [
      'stale',
      'an untracked object',
      (A) => [settings(A, { 'flagger.app/config-tracking': 'disabled' }), workload(READS), canary()],
    ],
    [
      'stale',
      'a Secret of another type',
      (a) => [pullSecret(a), workload({ env: [fromSecretKey('A', 'a')] }), canary()],
    ],
    ['restarts', "another workload's Canary", (image) => [workload({ image }), canary('other')]],
    [
      'restarts',
      'a Canary elsewhere',
      (image) => [workload({ image }, {}, { namespace: 'a' }), canary('web', { namespace: 'b' })],
    ],
    ['rejected', 'an immutable object', (A) => [{ ...settings(A), immutable: true }, workload(READS), canary()]],
    [
      'stale',
      'binaryData',
      (a) => [configMap({}, { binaryData: { a: btoa(a) } }), mounting({}, { subPath: 'a' }), canary()],
    ],
    [
      'restarts',
      'a StatefulSet',
      (image) => [
        workload({ image }, {}, { kind: 'StatefulSet' }),
        resource('flagger.app/Canary', { targetRef: { kind: 'StatefulSet', name: 'web' } }),
      ],
    ],
    ['none', 'no change', () => [settings('1'), workload(READS), canary()]],
  ])('is %s for %s', (effect, _, build) => {
    expect(effectOf(build)).toBe(effect);
  });
});

test('kapp rolls the readers of a versioned object, which may be immutable', () => {
  const versioned = (A: string) => ({ ...settings(A, { 'kapp.k14s.io/versioned': '' }), immutable: true });
  expect(effectOf((A) => [versioned(A), workload(READS)])).toBe('delegated');
});

describe('OpenKruise', () => {
  const options = { workloadKinds: [{ kind: 'CloneSet', podTemplatePath: 'spec.template' }] };

  test('decides what a new template does, and does not watch config', () => {
    const cloneSet = (image: string) =>
      workload({ image, ...READS }, {}, { kind: 'CloneSet', spec: { updateStrategy: { partition: 3 } } });
    expect(effectOf((image) => [settings('1'), cloneSet(image)], options)).toBe('delegated');
    expect(effectOf((image) => [settings('1'), cloneSet(image)])).toBe('delegated');
    expect(effectOf((A) => [settings(A), cloneSet('app')], options)).toBe('stale');
  });

  test('takes over a Deployment that its Rollout names', () => {
    const rollout = resource('rollouts.kruise.io/Rollout', { workloadRef: { kind: 'Deployment', name: 'web' } });
    expect(effectOf((image) => [workload({ image }), rollout])).toBe('delegated');
  });
});

test.each<[string, string, object, Record<string, string>]>([
  ['Wave', 'onepassword.com/OnePasswordItem', {}, { 'wave.pusher.com/update-on-config-change': 'true' }],
  ['1Password', 'onepassword.com/OnePasswordItem', {}, { 'operator.1password.io/auto-restart': 'true' }],
  [
    'Doppler',
    'secrets.doppler.com/DopplerSecret',
    { managedSecret: { name: 'db' } },
    { 'secrets.doppler.com/reload': 'true' },
  ],
  [
    'Infisical',
    'secrets.infisical.com/InfisicalStaticSecret',
    { targets: [{ name: 'db' }] },
    { 'secrets.infisical.com/auto-reload': 'true' },
  ],
  [
    'The Vault Secrets Operator',
    'secrets.hashicorp.com/VaultStaticSecret',
    { destination: { name: 'db' }, rolloutRestartTargets: [{ kind: 'Deployment', name: 'web' }] },
    {},
  ],
])('%s restarts the readers of a changed Secret', (tool, type, spec, annotations) => {
  const plan = planOf((path) => [
    resource(type, { path, ...spec }),
    workload({ env: [fromSecretKey('A', 'a')] }, {}, { annotations }),
  ]);
  expect(plan.workloads).toMatchObject([
    { effect: 'delegated', causes: [expect.anything(), expect.stringContaining(`${tool} decides`)] },
  ]);
});

test.each<[string, string, object, Record<string, string>]>([
  ['none', 'another key', { env: [fromKey('B', 'B')] }, {}],
  ['delegated', 'an extra object', {}, { 'wave.pusher.com/extra-configmaps': 'other,settings' }],
])('with Wave, an edit is %s for %s', (effect, _, container, more) => {
  const annotations = { 'wave.pusher.com/update-on-config-change': 'true', ...more };
  expect(effectOf((A) => [settings(A), workload(container, {}, { annotations })])).toBe(effect);
});

test('Doppler restarts no StatefulSet, and not for an init container', () => {
  const annotations = { 'secrets.doppler.com/reload': 'true' };
  const reader = { env: [fromSecretKey('A', 'a')] };
  const effects = [
    workload(reader, {}, { annotations, kind: 'StatefulSet' }),
    workload({}, { initContainers: [{ name: 'init', ...reader }] }, { annotations }),
  ].map((web) =>
    effectOf((config) => [
      resource('secrets.doppler.com/DopplerSecret', { config, managedSecret: { name: 'db' } }),
      web,
    ]),
  );
  expect(effects).toEqual(['stale', 'stale']);
});

test.each([
  ['delegated', 'true', 'false'],
  ['stale', 'false', 'true'],
])('with 1Password, an edit is %s if auto-restart is %s on the item, and %s on the Deployment', (effect, ...values) => {
  const [ofItem, ofWeb] = values.map((value) => ({ annotations: { 'operator.1password.io/auto-restart': value } }));
  const web = workload({ env: [fromSecretKey('A', 'a')] }, {}, ofWeb);
  expect(effectOf((itemPath) => [resource('onepassword.com/OnePasswordItem', { itemPath }, ofItem), web])).toBe(effect);
});
