// The answers in this file are the test cluster's, or come from the source of the controller concerned.

import { CheckOptions, Preview } from 'cdk8s-podconfig';
import { stamped } from '../harness/cli';
import {
  allOf,
  configMap,
  fromField,
  fromKey,
  fromSecretKey,
  mounting,
  plainSecret,
  workload,
} from '../harness/manifests';

const found = (manifests: object[], options?: CheckOptions) =>
  Preview.fromManifests(manifests, options).findings.map(({ severity, rule }) => `${severity} ${rule}`);
const previewOf = (...manifests: object[]) => Preview.fromManifests(manifests).containers[0];

const settings = configMap({ a: '1', 'run.sh': '', URL: 'http://$(a)' });
const withVolume = (volume: object, mount = {}, pod = {}) =>
  workload(
    { volumeMounts: [{ name: 'v', mountPath: '/v', ...mount }] },
    { volumes: [{ name: 'v', ...volume }], ...pod },
  );
const projected = (source: object) => withVolume({ projected: { sources: [source] } });
const resource = (resourceFieldRef: object) => workload({ env: [{ name: 'A', valueFrom: { resourceFieldRef } }] });
const fileKey = (mounts: object[]) =>
  workload(
    { env: [{ name: 'A', valueFrom: { fileKeyRef: { volumeName: 'v', path: 'a', key: 'A' } } }], volumeMounts: mounts },
    { volumes: [{ name: 'v', emptyDir: {} }] },
  );

test.each<[string, object]>([
  ['a divisor that is no quantity', resource({ resource: 'limits.memory', divisor: '1Mb' })],
  ['a divisor in the wrong format', resource({ resource: 'limits.memory', divisor: '1024' })],
  ['a memory divisor for the cpu', resource({ resource: 'limits.cpu', divisor: '1Ki' })],
  ['the resources of an absent container', resource({ resource: 'limits.cpu', containerName: 'other' })],
  ['an invalid label name in a field', workload({ env: [fromField('A', "metadata.labels['a b']")] })],
  ['two types in a volume', withVolume({ emptyDir: {}, configMap: { name: 'settings' } })],
  ['two types in a projection', projected({ configMap: { name: 'settings' }, downwardAPI: {} })],
  ['an item with no key', mounting({ optional: true, items: [{ path: 'a' }] })],
  ['an unmounted volume with no object', workload({}, { volumes: [{ name: 'v', secret: {} }] })],
  ['a downward item with no field', withVolume({ downwardAPI: { items: [{ path: 'a' }] } })],
  [
    'a resource file with no container',
    withVolume({ downwardAPI: { items: [{ path: 'a', resourceFieldRef: { resource: 'limits.cpu' } }] } }),
  ],
  ['a short-lived token', projected({ serviceAccountToken: { path: 't', expirationSeconds: 599 } })],
  ['an unprivileged Bidirectional mount', mounting({}, { mountPropagation: 'Bidirectional' })],
  ['a readOnly that is a string', mounting({}, { readOnly: 'true' })],
  ['a numeric annotation', configMap({}, { metadata: { name: 'b', annotations: { revision: 7 } } })],
  ['an invalid label value', plainSecret({}, { metadata: { name: 'b', labels: { app: 'a b' } } })],
  ['an invalid namespace', configMap({}, { metadata: { name: 'b', namespace: 'a.b' } })],
  ['an env file on a volume that nobody mounts', fileKey([])],
])('%s is one error', (_, manifest) => {
  expect(found([settings, manifest], { kubernetesVersion: '1.37' })).toEqual([
    expect.stringMatching(/^error invalid-/),
  ]);
});

test.each<[string, object[]]>([
  [
    'divisors in another spelling',
    [resource({ resource: 'limits.memory', divisor: '1024Ki' }), resource({ resource: 'limits.cpu', divisor: 0.001 })],
  ],
  ['a label that a deploy tool fills in', [configMap({}, { metadata: { name: 'b', labels: { app: '${APP}' } } })]],
  [
    'a subPath of an optional object that may be in the cluster',
    [mounting({ name: 'extra', optional: true }, { subPath: 'a' })],
  ],
  [
    "the keys of a service account's token",
    [
      plainSecret(
        {},
        {
          type: 'kubernetes.io/service-account-token',
          metadata: { name: 'db', annotations: { 'kubernetes.io/service-account.name': 'a' } },
        },
      ),
      workload({ env: [fromSecretKey('T', 'token')] }),
      withVolume({ secret: { secretName: 'db' } }, { subPath: 'ca.crt' }),
      withVolume({ secret: { secretName: 'db' } }, { subPath: 'service-ca.crt' }),
    ],
  ],
  [
    'a CA bundle that OpenShift injects',
    [
      configMap({}, { metadata: { name: 'ca', annotations: { 'service.beta.openshift.io/inject-cabundle': 'true' } } }),
      mounting({ name: 'ca' }, { subPath: 'service-ca.crt' }),
    ],
  ],
  [
    'the index of an indexed Job',
    [
      workload(
        { volumeMounts: [{ name: 'v', mountPath: '/v', subPathExpr: 'shard-$(JOB_COMPLETION_INDEX)' }] },
        { volumes: [{ name: 'v', emptyDir: {} }] },
        { kind: 'Job', spec: { completionMode: 'Indexed' } },
      ),
    ],
  ],
  [
    'a mount at /run/secrets with no token',
    [mounting({}, { mountPath: '/run/secrets' }, { automountServiceAccountToken: false })],
  ],
  [
    'the same, by the service account',
    [
      mounting({}, { mountPath: '/run/secrets' }),
      { apiVersion: 'v1', kind: 'ServiceAccount', metadata: { name: 'default' }, automountServiceAccountToken: false },
    ],
  ],
  ['a variable that a shell reads', [workload({ env: [fromKey('A', 'a')], command: ['sh', '-c', 'echo ${A}'] })]],
])('%s: no finding', (_, manifests) => {
  expect(found([settings, ...manifests])).toEqual([]);
});

test.each<[string, RegExp, object]>([
  ['unknown-field', /Did you mean "subPath"/, mounting({}, { subpath: 'a' })],
  [
    'unknown-field',
    /Did you mean "secretName"/,
    withVolume({ secret: { secretName: 'a', optional: true, name: 'a' } }),
  ],
  ['unknown-field', /Did you mean "envFrom"/, workload({ envfrom: [] })],
  ['unknown-field', /no field stringData/, configMap({}, { stringData: {} }, 'b')],
  ['blocked-token-mount', /"\/run\/secrets\/app"/, mounting({}, { mountPath: '/run/secrets' })],
  ['blocked-token-mount', /"\/var\/run\/secrets"/, mounting({}, { mountPath: '/var/run/secrets/' })],
  [
    'not-executable',
    /mode 0644/,
    workload(
      { ...mounting().spec.template.spec.containers[0], command: ['/etc/app/run.sh'] },
      { volumes: mounting().spec.template.spec.volumes },
    ),
  ],
  ['shell-variable', /write \$\(A\)/, workload({ env: [fromKey('A', 'a')], command: ['app', '--a=${A}'] })],
  ['reference-in-value', /key "URL" holds \$\(a\)/, workload({ envFrom: [allOf()] })],
  [
    'unexpanded-variable',
    /Move DB_SERVICE_HOST above URL/,
    workload(
      {
        env: [
          { name: 'URL', value: '$(DB_SERVICE_HOST)' },
          { name: 'DB_SERVICE_HOST', value: 'db' },
        ],
      },
      { enableServiceLinks: false },
    ),
  ],
])('a note, %s: %s', (rule, message, manifest) => {
  expect(Preview.fromManifests([settings, manifest]).findings).toMatchObject([
    { rule, severity: 'note', message: expect.stringMatching(message) },
  ]);
});

test("a key that no controller adds to a service account's token is missing", () => {
  const metadata = { name: 'db', annotations: { 'kubernetes.io/service-account.name': 'a' } };
  const token = plainSecret({}, { type: 'kubernetes.io/service-account-token', metadata });
  expect(found([token, workload({ env: [fromSecretKey('T', 'tokn')] })])).toEqual(['error missing-key']);
});

test('a Secret value that was not encoded gets a note in env', () => {
  expect(found([plainSecret({}, { data: { a: 'password' } }), workload({ env: [fromSecretKey('A', 'a')] })])).toEqual([
    'note binary-env',
  ]);
});

test.each([
  [undefined, ['note unsupported-field']],
  ['1.28', ['error unsupported-field']],
  ['1.34', ['note unsupported-field']],
  ['1.35', []],
])('a newer field, in version %s', (kubernetesVersion, expected) => {
  expect(found([fileKey([{ name: 'v', mountPath: '/v' }])], { kubernetesVersion })).toEqual(expected);
});

describe('the preview', () => {
  test("shows no file where a StatefulSet's claim replaces the volume", () => {
    const claims = { kind: 'StatefulSet', spec: { volumeClaimTemplates: [{ metadata: { name: 'config' } }] } };
    expect(previewOf(settings, mounting({}, {}, {}, claims)).files).toEqual({});
  });

  test('shows no file that a nested mount displaces, in any container', () => {
    const outer = { name: 'v', mountPath: '/v' };
    const items = [
      { key: 'a', path: 'conf/app.ini' },
      { key: 'a', path: 'other' },
    ];
    const containers = [
      { name: 'a', volumeMounts: [outer] },
      { name: 'b', volumeMounts: [outer, { name: 'e', mountPath: '/v/conf/extra' }] },
    ];
    const manifest = workload(
      {},
      { containers, volumes: [{ name: 'v', configMap: { name: 'settings', items } }, { name: 'e' }] },
    );
    expect(Object.keys(previewOf(settings, manifest).files)).toEqual(['/v/other']);
  });

  test.each([
    [[1000, 1000], '0600'],
    [[1000, undefined], '0644'],
    [[1000, 1001], '0644'],
  ])('gives the token of containers that run as %j the mode %s', (users, mode) => {
    const containers = users.map((runAsUser, index) => ({
      name: `c${index}`,
      securityContext: { runAsUser },
      volumeMounts: [{ name: 'v', mountPath: '/v' }],
    }));
    const manifest = withVolume(
      { projected: { sources: [{ serviceAccountToken: { path: 't' } }] } },
      {},
      { containers },
    );
    expect(previewOf(manifest).files['/v/t'].mode).toBe(mode);
  });

  test.each([
    [{}, {}, undefined],
    [{ clusterIP: 'None' }, {}, '$(MY_REDIS_PORT)'],
    [{}, { enableServiceLinks: false }, '$(MY_REDIS_PORT)'],
  ])('knows when a Service %j sets a variable of a pod %j', (spec, pod, value) => {
    const service = { apiVersion: 'v1', kind: 'Service', metadata: { name: 'my-redis' }, spec };
    expect(previewOf(service, workload({ env: [{ name: 'A', value: '$(MY_REDIS_PORT)' }] }, pod)).env.A.value).toBe(
      value,
    );
  });
});

test('a key that only a new kubelet passes on, and that env overrides, is in no checksum', () => {
  const reader = workload({ envFrom: [allOf()], env: [{ name: '2FA', value: 'mine' }] });
  const [on, off] = ['on', 'off'].map((value) => stamped([configMap({ '2FA': value, A: '1' }), reader])[1]);
  expect(on).toEqual(off);
});
