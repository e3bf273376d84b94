// The answers are model-labelled, from the source that each row of the tables links to.

import { ApiObject } from 'cdk8s';
import { ConfigPolicy, Preview } from 'cdk8s-podconfig';
import { effectOf, findings, planOf, resource } from './inputs';
import { newChart, raised } from '../../harness/apps';
import { cli, stamped, withManifests } from '../../harness/cli';
import { configMap, fromKey, fromSecretKey, mounting, plainSecret, workload } from '../../harness/manifests';

const readerOf = (name: string, namespace = 'app') =>
  workload({ envFrom: [{ secretRef: { name } }] }, {}, { namespace });
const readerOfKey = (key: string) => workload({ env: [fromSecretKey('A', key)] });
const externalSecret = (spec: object) => resource('external-secrets.io/ExternalSecret', spec);
const sealedSecret = (password: string, template = {}, metadata = {}) =>
  resource('bitnami.com/SealedSecret', { encryptedData: { password }, template }, metadata);
const CNPG = 'postgresql.cnpg.io/Cluster';
const CLUSTER_SECRET = 'external-secrets.io/ClusterExternalSecret';
const ISSUED = { annotations: { 'cert-manager.io/cluster-issuer': 'ca' } };
const byName = (operator: string, ...values: string[]) => ({
  matchExpressions: [{ key: 'kubernetes.io/metadata.name', operator, values }],
});
const listeners = (listener: object) => ({ listeners: [{ tls: { certificateRefs: [{ name: 'tls' }] }, ...listener }] });
const generate = (pattern: object) => ({ rules: [{ generate: { kind: 'Secret', ...pattern } }] });

describe('a resource called db, and a reader in the namespace app', () => {
  test.each<[string, string, object?, object?]>([
    [CNPG, 'db-app'],
    [CNPG, 'db-superuser', { enableSuperuserAccess: true }],
    [CNPG, 'db-ca', { certificates: { serverCASecret: 'own' } }],
    [CLUSTER_SECRET, 'db', { namespaces: ['other', 'app'] }],
    [CLUSTER_SECRET, 'db', { namespaceSelector: { matchLabels: { team: 'shop' } } }],
    [CLUSTER_SECRET, 'db', { namespaceSelectors: [byName('In', 'other'), byName('NotIn', 'other')] }],
    ['trust.cert-manager.io/Bundle', 'db', { target: { secret: { key: 'ca.crt' } } }],
    ['gateway.networking.k8s.io/ListenerSet', 'tls', listeners({ hostname: 'a.example' }), ISSUED],
    ['secrets.infisical.com/InfisicalStaticSecret', 'made', { targets: [{ name: 'made', namespace: 'app' }] }],
    ['secrets.infisical.com/InfisicalDynamicSecret', 'made', { managedSecretReference: { secretName: 'made' } }],
    ['isindir.github.com/SopsSecret', 'made', { secretTemplates: [{ name: 'made' }] }],
    ['kafka.strimzi.io/KafkaUser', 'db', { authentication: { type: 'scram-sha-512' } }],
    ['kafka.strimzi.io/Kafka', 'db-cluster-ca-cert'],
    ['acid.zalan.do/postgresql', 'shop-api.db.credentials.postgresql.acid.zalan.do', { users: { shop_api: [] } }],
    [
      'acid.zalan.do/postgresql',
      'shop-owner-user.db.credentials.postgresql.acid.zalan.do',
      { preparedDatabases: { shop: { defaultUsers: true } } },
    ],
    ['postgres-operator.crunchydata.com/PostgresCluster', 'db-pguser-db'],
    ['postgres-operator.crunchydata.com/PostgresCluster', 'db-pguser-shop', { users: [{ name: 'shop' }] }],
    ['elasticsearch.k8s.elastic.co/Elasticsearch', 'db-es-elastic-user'],
    ['example.org/AnyClaim', 'made', { writeConnectionSecretToRef: { name: 'made' } }],
    ['rabbitmq.com/RabbitmqCluster', 'db-default-user'],
    ['rabbitmq.com/User', 'db-user-credentials'],
    ['k8s.keycloak.org/Keycloak', 'db-initial-admin'],
    ['ceph.rook.io/CephObjectStoreUser', 'rook-ceph-object-user-store-db', { store: 'store' }],
    ['k8s.mariadb.com/Connection', 'db'],
    ['k8s.mariadb.com/MariaDB', 'made', { passwordSecretKeyRef: { name: 'made', generate: true } }],
    ['iam.cnrm.cloud.google.com/IAMServiceAccountKey', 'db'],
    ['psmdb.percona.com/PerconaServerMongoDB', 'made', { secrets: { users: 'made' } }],
    ['kyverno.io/ClusterPolicy', 'made', generate({ name: 'made', namespace: '{{request.object.metadata.name}}' })],
  ])('%s makes %s', (type, name, spec = {}, metadata = {}) => {
    expect(findings(resource(type, spec, metadata), readerOf(name))).toEqual([]);
  });

  test.each<[string, string, string, object?, object?]>([
    [CNPG, 'db-superuser', 'enableSuperuserAccess'],
    [CNPG, 'db-superuser', 'superuserSecret', { enableSuperuserAccess: true, superuserSecret: { name: 'own' } }],
    [CNPG, 'db-app', 'initdb.secret', { bootstrap: { initdb: { secret: { name: 'own' } } } }],
    [CNPG, 'db-app', 'a replica', { replica: { enabled: true }, bootstrap: { recovery: {} } }],
    [CNPG, 'db-server', 'serverTLSSecret', { certificates: { serverTLSSecret: 'own' } }],
    [CLUSTER_SECRET, 'db', 'in namespace app', { namespaces: ['other'] }],
    [CLUSTER_SECRET, 'db', 'in namespace app', { namespaceSelectors: [byName('NotIn', 'app')] }],
    [
      'trust.cert-manager.io/Bundle',
      'db',
      'in namespace app',
      { target: { secret: { key: 'a' }, namespaceSelector: byName('In', 'other') } },
    ],
    ['gateway.networking.k8s.io/Gateway', 'tls', 'host name', listeners({}), ISSUED],
    ['kafka.strimzi.io/KafkaUser', 'db', 'authentication types', { authentication: { type: 'tls-external' } }],
    ['kafka.strimzi.io/KafkaUser', 'db', 'authentication types'],
    [
      'rabbitmq.com/RabbitmqCluster',
      'db-default-user',
      'vault',
      { secretBackend: { vault: { defaultUserPath: 'a' } } },
    ],
    ['rabbitmq.com/User', 'db-user-credentials', 'importCredentials', { importCredentialsSecret: { name: 'own' } }],
    [
      'elasticsearch.k8s.elastic.co/Elasticsearch',
      'db-es-elastic-user',
      'disable',
      { auth: { disableElasticUser: true } },
    ],
    ['services.k8s.aws/FieldExport', 'made', 'only fills', { to: { kind: 'secret', name: 'made' } }],
    ['isindir.github.com/SopsSecret', 'any', 'is open', { secretTemplates: [{ name: 'ENC[AES256_GCM,data:AA]' }] }],
    ['kyverno.io/ClusterPolicy', 'pull-app', 'is open', generate({ name: 'pull-{{request.namespace}}' })],
  ])('%s may not make %s: %s', (type, name, reason, spec = {}, metadata = {}) => {
    expect(findings(resource(type, spec, metadata), readerOf(name))).toEqual([
      expect.stringMatching(new RegExp(`^note missing-object: .*${reason}`)),
    ]);
  });

  test.each<[string, string, object]>([
    ['postgres-operator.crunchydata.com/PostgresCluster', 'db-pguser-db', { users: [{ name: 'shop' }] }],
    ['acid.zalan.do/postgresql', 'shop.db.credentials.postgresql.acid.zalan.do', { users: { shop: ['nologin'] } }],
    ['kafka.strimzi.io/Kafka', 'db-clients-ca', { clientsCa: { generateCertificateAuthority: false } }],
    ['kyverno.io/ClusterPolicy', 'made', generate({ name: 'made', namespace: 'other' })],
    ['kyverno.io/ClusterPolicy', 'made', generate({ name: 'pull-{{request.namespace}}' })],
  ])('%s has nothing to do with %s', (type, name, spec) => {
    expect(findings(resource(type, spec), readerOf(name))).toEqual([expect.stringMatching(/^warning missing-object/)]);
  });

  test('a resource that makes the object wins over one that does not', () => {
    expect(
      findings(resource('bitnami.com/SealedSecret'), resource('kafka.strimzi.io/KafkaUser'), readerOf('db')),
    ).toEqual([]);
  });

  test('a condition holds for a pull secret too', () => {
    const puller = workload({}, { imagePullSecrets: [{ name: 'db' }] }, { namespace: 'app' });
    expect(findings(resource(CLUSTER_SECRET, { namespaces: ['other'] }), puller)).toEqual([
      expect.stringMatching(/^note missing-object: it pulls images .* in namespace app/),
    ]);
  });
});

test("a Deployment's 1Password annotations make its Secret, in manifests and in an app", () => {
  const web = readerOf('db');
  web.metadata.annotations = {
    'operator.1password.io/item-path': 'vaults/a/items/b',
    'operator.1password.io/item-name': 'db',
  };
  const chart = newChart();
  new ConfigPolicy(chart, 'Policy');
  new ApiObject(chart, 'Web', web);

  expect([findings(web), raised(chart)]).toEqual([[], []]);
});

describe('keys', () => {
  test('the patch mark counts on the template of a SealedSecret, and not on the SealedSecret', () => {
    const marked = { annotations: { 'sealedsecrets.bitnami.com/patch': 'true' } };
    expect(findings(sealedSecret('Ag', { metadata: marked }), readerOfKey('other'))).toEqual([]);
    expect(findings(sealedSecret('Ag', {}, marked), readerOfKey('other'))).toEqual([
      expect.stringMatching(/^note missing-key/),
    ]);
  });

  test('a FieldExport adds its one key', () => {
    const fieldExport = resource(
      'services.k8s.aws/FieldExport',
      { to: { kind: 'configmap', name: 'settings' } },
      { namespace: 'app' },
    );
    const reading = (key: string) => findings(configMap({}), fieldExport, workload({ env: [fromKey('A', key)] }));
    expect([reading('app.db'), reading('db')]).toEqual([[], [expect.stringMatching(/^error missing-key/)]]);
  });

  test("OpenShift's CA bundle takes the place of the other keys", () => {
    const reading = (key: string, value: string) =>
      findings(
        configMap(
          { A: '1' },
          { metadata: { name: 'settings', annotations: { 'service.beta.openshift.io/inject-cabundle': value } } },
        ),
        workload({ env: [fromKey('A', key)] }),
      );
    expect(reading('A', 'true')).toEqual([expect.stringMatching(/^note missing-key: .*OpenShift removes/)]);
    expect([reading('service-ca.crt', 'true'), reading('A', 'false')]).toEqual([[], []]);
  });
});

describe('a name pattern', () => {
  const database = resource('example.com/Db', { users: [{ name: 'a' }, { name: 'b' }] });
  const check = (namePattern: string, name: string, more = {}) =>
    Preview.fromManifests([database, readerOf(name)], { objectProducers: [{ kind: 'Db', namePattern, ...more }] })
      .findings;

  test('gives a name for each text at its paths, and none for a field that is absent', () => {
    expect(check('{metadata.name}-{spec.users.*.name}', 'db-b')).toEqual([]);
    expect(check('db{spec.suffix}', 'db')).toMatchObject([
      { severity: 'warning', message: expect.stringContaining('Db/db is a producer, but has no text at spec.suffix') },
    ]);
  });

  test('works as a flag', () => {
    withManifests(database, readerOf('db-login'));
    expect(cli('check', 'm.yaml', '--strict', '--object-producer', 'Db={metadata.name}-login').code).toBe(0);
  });

  test('is refused if it is malformed, or comes with a path', () => {
    expect(() => check('{metadata.name-login', 'db')).toThrow(/with dotted paths in braces/);
    expect(() => check('{metadata.name}', 'db', { keysPath: 'spec.a[*]' })).toThrow('has the path "spec.a[*]"');
    expect(() => check('{metadata.name}', 'db', { namePath: 'spec.a' })).toThrow(/Give one of them/);
  });
});

describe('a change to a producer', () => {
  const fetching = (version: string) => [
    { secretKey: 'password', remoteRef: { key: version } },
    { secretKey: 'user', remoteRef: { key: 'user' } },
  ];
  const templated = (url: string) => (version: string) =>
    externalSecret({ data: fetching(version), target: { template: { data: { url } } } });

  test.each<[string, string, string, (version: string) => object]>([
    ['stale', 'the remote key', 'password', (version) => externalSecret({ data: fetching(version) })],
    ['none', 'another remote key', 'user', (version) => externalSecret({ data: fetching(version) })],
    ['stale', 'the store', 'user', (name) => externalSecret({ data: fetching('a'), secretStoreRef: { name } })],
    ['stale', 'a bulk fetch', 'any', (key) => externalSecret({ dataFrom: [{ extract: { key } }] })],
    ['stale', 'a value in a template', 'url', templated('{{ .password }}')],
    ['stale', 'all values in a template', 'url', templated('{{ . | toJson }}')],
    ['none', 'a value outside a template', 'url', templated('{{ .user }}')],
    ['none', 'the interval', 'user', (version) => externalSecret({ data: fetching('a'), refreshInterval: version })],
    [
      'none',
      'a Secret that is written once',
      'password',
      (version) => externalSecret({ data: fetching(version), refreshPolicy: 'CreatedOnce' }),
    ],
    [
      'rejected',
      'an immutable target',
      'password',
      (version) => externalSecret({ data: fetching(version), target: { immutable: true } }),
    ],
    [
      'stale',
      'a ClusterExternalSecret',
      'password',
      (version) => resource(CLUSTER_SECRET, { externalSecretSpec: { data: fetching(version) } }),
    ],
    [
      'stale',
      'a parameter called labels',
      'any',
      (labels) =>
        resource('secrets.hashicorp.com/VaultDynamicSecret', { params: { labels }, destination: { name: 'db' } }),
    ],
    [
      'none',
      "the Secret's labels",
      'any',
      (a) => resource('secrets.hashicorp.com/VaultStaticSecret', { destination: { name: 'db', labels: { a } } }),
    ],
    [
      'none',
      "a Certificate's history",
      'any',
      (version) =>
        resource('cert-manager.io/Certificate', { secretName: 'db', revisionHistoryLimit: version === 'old' ? 1 : 2 }),
    ],
    [
      'none',
      "another of Infisical's targets",
      'any',
      (secretName) =>
        resource('secrets.infisical.com/InfisicalSecret', {
          managedKubeSecretReferences: [{ secretName: 'db' }, { secretName }],
        }),
    ],
    ['stale', 'a 1Password item', 'any', (itemPath) => resource('onepassword.com/OnePasswordItem', { itemPath })],
    [
      'stale',
      'a Vault path',
      'any',
      (path) =>
        resource('secrets.hashicorp.com/VaultStaticSecret', { path, destination: { name: 'db', create: true } }),
    ],
    [
      'stale',
      'a SopsSecret',
      'a',
      (a) => resource('isindir.github.com/SopsSecret', { secretTemplates: [{ name: 'db', stringData: { a } }] }),
    ],
    ['rejected', 'an immutable SealedSecret', 'password', (version) => sealedSecret(version, { immutable: true })],
    ['rejected', "a SealedSecret's type", 'password', (type) => sealedSecret('Ag', { type })],
    [
      'broken',
      'a condition',
      'any',
      (version) =>
        resource('kafka.strimzi.io/KafkaUser', {
          authentication: { type: version === 'old' ? 'tls' : 'tls-external' },
        }),
    ],
  ])('is %s for %s', (effect, _, key, producer) => {
    expect(effectOf((version) => [producer(version), readerOfKey(key)])).toBe(effect);
  });

  test('names the resource, changes no checksum, and shows nothing of the spec', () => {
    const plan = planOf((key) =>
      stamped([externalSecret({ dataFrom: [{ extract: { key: `${key}-path` } }] }), readerOf('db')]),
    );
    expect(plan.workloads).toMatchObject([
      {
        effect: 'stale',
        causes: ['config: Secret/db may change, because ExternalSecret/db did', expect.stringMatching(/^nothing will/)],
        keys: [{ resource: 'Secret/db', key: '*', type: 'changed' }],
      },
    ]);
    expect(JSON.stringify(plan)).not.toContain('-path');
  });

  test('is none for defaults that are spelt out, or for another order', () => {
    const remoteRef = { key: 'old', decodingStrategy: 'None', conversionStrategy: 'Default', metadataPolicy: 'None' };
    const terse = { secretStoreRef: { name: 'a' }, data: fetching('old'), dataFrom: [{ extract: { key: 'a' } }] };
    const spelt = {
      secretStoreRef: { name: 'a', kind: 'SecretStore' },
      data: [fetching('old')[1], { secretKey: 'password', remoteRef }],
      dataFrom: [{ extract: { ...remoteRef, key: 'a' }, rewrite: [] }],
    };
    const plan = planOf((version) => [externalSecret(version === 'old' ? terse : spelt), readerOf('db')]);
    expect([plan.workloads, plan.objects]).toEqual([[], []]);
  });

  test('reaches a key that is merged into a Secret of the manifests', () => {
    const merging = (version: string) =>
      externalSecret({ data: fetching(version), target: { creationPolicy: 'Merge' } });
    expect(effectOf((version) => [plainSecret({ own: '1' }), merging(version), readerOfKey('password')])).toBe('stale');
    expect(effectOf((version) => [plainSecret({ own: '1' }), merging(version), readerOfKey('own')])).toBe('none');
  });

  test('lists a SopsSecret whose names are encrypted under its own name', () => {
    const plan = planOf((version) => [
      resource('isindir.github.com/SopsSecret', { secretTemplates: [{ name: `ENC[AES256_GCM,data:${version}]` }] }),
      readerOf('db'),
    ]);
    expect(plan.objects).toMatchObject([{ resource: 'SopsSecret/db', effect: 'unread' }]);
    expect(JSON.stringify(plan)).not.toContain('ENC[');
  });
});

describe('workloads of other tools', () => {
  const knative = (container: object, pod = {}) => workload(container, pod, { kind: 'Service' });
  const env = (name: string) => [{ name, value: '1' }];

  test('Knative reserves variables and paths, but PORT only in the container that serves', () => {
    const withSidecar = (name: string) =>
      knative(
        {},
        {
          containers: [
            { name: 'main', ports: [{ containerPort: 80 }] },
            { name: 'side', env: env(name) },
          ],
        },
      );
    const reserved = (rule: string) => [expect.stringMatching(new RegExp(`^error ${rule}: .*Knative reserves`))];

    expect(findings(knative({ env: env('PORT') }))).toEqual(reserved('invalid-env'));
    expect(findings(withSidecar('K_SERVICE'))).toEqual(reserved('invalid-env'));
    expect(findings(withSidecar('PORT'))).toEqual([]);
    expect(findings(configMap({ a: '1' }), mounting({}, { mountPath: '/dev/log/' }, {}, { kind: 'Service' }))).toEqual(
      reserved('invalid-path'),
    );
  });

  test('a ScaledJob is checked as a CronJob is, with notes in place of warnings', () => {
    const scaledJob = resource('keda.sh/ScaledJob', { jobTargetRef: workload({ env: [fromKey('A', 'A')] }).spec });

    expect(findings(configMap({}), scaledJob)).toEqual([expect.stringMatching(/^error missing-key/)]);
    expect(findings(scaledJob)).toEqual([expect.stringMatching(/^note missing-object/)]);
    expect(effectOf((A) => stamped([configMap({ A }), scaledJob]))).toBe('next-run');
  });

  test.each([
    ['ReplicaSet', (image: string) => workload({ image }, {}, { kind: 'ReplicaSet', spec: { replicas: 0 } })],
    [
      'PodTemplate',
      (image: string) => ({
        apiVersion: 'v1',
        kind: 'PodTemplate',
        metadata: { name: 'web' },
        ...workload({ image }).spec,
      }),
    ],
  ])('an Argo Rollout restarts for the template of a %s', (kind, lender) => {
    const rollout = resource('argoproj.io/Rollout', { workloadRef: { kind, name: 'web' } });
    expect(planOf((image) => [lender(image), rollout]).workloads).toMatchObject([
      { workload: 'Rollout/db', effect: 'restarts' },
    ]);
  });
});
