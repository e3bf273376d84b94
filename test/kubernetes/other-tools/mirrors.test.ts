import { ApiObject } from 'cdk8s';
import { ConfigPolicy } from 'cdk8s-podconfig';
import { effectOf, findings, planOf, resource } from './inputs';
import { newChart, raised } from '../../harness/apps';
import { stamped } from '../../harness/cli';
import { fromSecretKey, plainSecret, workload } from '../../harness/manifests';

const REFLECTION = 'reflector.v1.k8s.emberstack.com/reflection';
const ALLOWED = { [`${REFLECTION}-allowed`]: 'true' };
const AUTO = { ...ALLOWED, [`${REFLECTION}-auto-enabled`]: 'true' };
const REFLECTS = { 'reflector.v1.k8s.emberstack.com/reflects': 'infra/db' };

const original = (annotations: object, password = 'old') =>
  plainSecret({ password, user: 'shop' }, { metadata: { name: 'db', namespace: 'infra', annotations } });
const mirror = (annotations: object) => plainSecret({}, { metadata: { name: 'db', namespace: 'app', annotations } });
const reader = (key = 'password') => workload({ env: [fromSecretKey('A', key)] }, {}, { namespace: 'app' });

test.each<[boolean, object]>([
  [true, AUTO],
  [true, { ...AUTO, [`${REFLECTION}-auto-namespaces`]: 'other, a.+' }],
  [true, { ...AUTO, [`${REFLECTION}-auto-namespaces`]: 'other', [`${REFLECTION}-auto-namespaces-selector`]: 'a=b' }],
  [true, { 'replicator.v1.mittwald.de/replicate-to': '(,app' }],
  [true, { 'replicator.v1.mittwald.de/replicate-to-matching': 'a=b' }],
  [false, ALLOWED],
  [false, { [`${REFLECTION}-auto-enabled`]: 'true' }],
  [false, { ...AUTO, [`${REFLECTION}-auto-namespaces`]: 'ap' }],
  [false, { ...AUTO, [`${REFLECTION}-allowed-namespaces`]: 'other' }],
  [false, { 'replicator.v1.mittwald.de/replicate-to': 'other' }],
])('a copy reaches the namespace app: %s with %j', (isCopied, marks) => {
  expect(findings(original(marks), reader())).toEqual(
    isCopied ? [] : [expect.stringMatching(/^warning missing-object/)],
  );
  expect(effectOf((password) => [original(marks, password), reader()])).toBe(isCopied ? 'stale' : 'none');
});

test('a copy has the keys of its original, serves as a pull secret, and counts in an app', () => {
  const chart = newChart();
  new ConfigPolicy(chart, 'Policy');
  [original(AUTO), reader()].forEach((manifest) => new ApiObject(chart, manifest.kind, manifest));

  expect(raised(chart)).toEqual([]);
  expect(findings(original(AUTO), reader('pasword'))).toEqual([expect.stringMatching(/^note missing-key/)]);
  expect(findings(original(AUTO), workload({}, { imagePullSecrets: [{ name: 'db' }] }, { namespace: 'app' }))).toEqual(
    [],
  );
});

test('the original may be a Secret that a controller makes', () => {
  const sealed = (password: string) =>
    resource(
      'bitnami.com/SealedSecret',
      { encryptedData: { password }, template: { metadata: { annotations: AUTO } } },
      { namespace: 'infra' },
    );
  expect(findings(sealed('Ag'), reader())).toEqual([]);
  expect(effectOf((password) => [sealed(password), reader()])).toBe('stale');
});

test.each<[string, string, object, object]>([
  ['stale', 'password', ALLOWED, REFLECTS],
  ['stale', 'password', {}, { 'replicator.v1.mittwald.de/replicate-from': 'infra/db' }],
  ['none', 'user', ALLOWED, REFLECTS],
  ['none', 'password', {}, REFLECTS],
])("a new password is %s for the reader of a mirror's %s, with %j and %j", (effect, key, ofOriginal, ofMirror) => {
  expect(effectOf((password) => stamped([original(ofOriginal, password), mirror(ofMirror), reader(key)]))).toBe(effect);
});

test('the plan says where the change comes from', () => {
  const plan = planOf((password) => [original(ALLOWED, password), mirror(REFLECTS), reader()]);
  expect(plan.workloads[0].causes[0]).toBe('config: Secret/db (mirrored from namespace infra) key "password" changed');
  expect(plan.objects).toMatchObject([{ namespace: 'infra', effect: 'changed' }]);
});

test('a reader is broken when its copy is no longer made', () => {
  expect(effectOf((version) => [original(version === 'old' ? AUTO : {}), reader()])).toBe('broken');
});

test("a mirror's reader needs the original's permission and its key", () => {
  expect(findings(original(ALLOWED), mirror(REFLECTS), reader())).toEqual([]);
  expect(findings(original({}), mirror(REFLECTS), reader())).toEqual([
    expect.stringMatching(/^note missing-key: .*does not allow/),
  ]);
  expect(findings(original(ALLOWED), mirror(REFLECTS), reader('other'))).toEqual([
    expect.stringMatching(/^note missing-key: .*its original/),
  ]);

  const losing = (version: string) => ({ ...original(ALLOWED), ...(version === 'new' && { stringData: {} }) });
  expect(effectOf((version) => [losing(version), mirror(REFLECTS), reader()])).toBe('broken');
});
