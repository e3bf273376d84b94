import { named, namesFrom, onlyIf, Producer, row, specOf, unlessSet } from './producer-row';
import { JsonObject, listAt, objectAt, textAt, textsAt, valueAt } from '../../data/json';
import { isConfigKind, Product } from '../objects/config-object';
import { annotationOf } from '../objects/manifest';

/** Resources whose controller generates credentials, or writes down how to reach what it has set up. */
export const OPERATORS: readonly Producer[] = [
  // https://github.com/mittwald/kubernetes-secret-generator/tree/master/pkg/controller/crd
  ...['StringSecret', 'BasicAuth', 'SSHKeyPair'].map((kind) =>
    row(`secretgenerator.mittwald.de/${kind}`, named('{metadata.name}')),
  ),
  // https://github.com/cloudnative-pg/cloudnative-pg/blob/main/api/v1/cluster_funcs.go
  row('postgresql.cnpg.io/Cluster', cloudNativePg),
  // https://github.com/zalando/postgres-operator/blob/master/pkg/cluster/cluster.go, with the default secret_name_template
  row('acid.zalan.do/postgresql', zalandoUsers),
  // https://github.com/CrunchyData/postgres-operator/blob/main/internal/controller/postgrescluster/postgres.go
  row('postgres-operator.crunchydata.com/PostgresCluster', (json, name) =>
    (specOf(json).users ? textsAt(json, 'spec.users.*.name') : [name]).map((user) => ({
      name: `${name}-pguser-${user}`,
    })),
  ),
  // https://github.com/mariadb-operator/mariadb-operator/blob/main/api/v1alpha1/connection_types.go
  row('k8s.mariadb.com/Connection', (json, name) => [{ name: textAt(json, ['spec', 'secretName']) ?? name }]),
  // https://github.com/mariadb-operator/mariadb-operator/blob/main/api/v1alpha1/mariadb_types.go
  row('k8s.mariadb.com/MariaDB', (json) =>
    ['rootPasswordSecretKeyRef', 'passwordSecretKeyRef']
      .map((field) => objectAt(json, ['spec', field]))
      .flatMap((ref) => (ref.generate === true ? { name: textAt(ref, ['name']) } : [])),
  ),
  // https://github.com/percona/percona-server-mongodb-operator/blob/main/pkg/controller/perconaservermongodb/secrets.go
  row('psmdb.percona.com/PerconaServerMongoDB', (json) => [
    {
      ...onlyIf(!specOf(json).unmanaged, 'it is unmanaged. Add the Secret'),
      name: textAt(json, ['spec', 'secrets', 'users']) ?? 'percona-server-mongodb-users',
    },
  ]),
  // https://github.com/elastic/cloud-on-k8s/blob/main/pkg/controller/elasticsearch/user/predefined.go
  // https://github.com/elastic/cloud-on-k8s/blob/main/pkg/controller/common/certificates/secret.go
  row(
    'elasticsearch.k8s.elastic.co/Elasticsearch',
    named('{metadata.name}-es-elastic-user', (spec) =>
      onlyIf(!valueAt(spec, ['auth', 'disableElasticUser']), 'it has disableElasticUser. Read another user'),
    ),
    named('{metadata.name}-es-http-certs-public'),
    named('{metadata.name}-es-transport-certs-public'),
  ),
  // https://github.com/rabbitmq/cluster-operator/blob/main/internal/resource/rabbitmq_resource_builder.go
  row(
    'rabbitmq.com/RabbitmqCluster',
    named(
      '{metadata.name}-default-user',
      unlessSet('secretBackend.externalSecret.name', 'secretBackend.vault.defaultUserPath'),
    ),
  ),
  // https://github.com/rabbitmq/messaging-topology-operator/blob/main/internal/controller/user_controller.go
  row('rabbitmq.com/User', named('{metadata.name}-user-credentials', unlessSet('importCredentialsSecret.name'))),
  // https://github.com/strimzi/strimzi-kafka-operator/blob/main/user-operator/src/main/java/io/strimzi/operator/user/model/KafkaUserModel.java
  row(
    'kafka.strimzi.io/KafkaUser',
    named('{metadata.name}', (spec) => ({
      ...onlyIf(
        ['tls', 'scram-sha-512'].includes(textAt(spec, ['authentication', 'type']) ?? ''),
        'only the authentication types tls and scram-sha-512 have credentials. Use one of them, or add the Secret',
      ),
      annotations: objectAt(spec, ['template', 'secret', 'metadata', 'annotations']),
    })),
  ),
  // https://github.com/strimzi/strimzi-kafka-operator/blob/main/documentation/modules/configuring/ref-list-of-kafka-cluster-resources.adoc
  row('kafka.strimzi.io/Kafka', (json, name) =>
    ['cluster', 'clients'].flatMap((party) =>
      valueAt(json, ['spec', `${party}Ca`, 'generateCertificateAuthority']) === false
        ? []
        : [{ name: `${name}-${party}-ca` }, { name: `${name}-${party}-ca-cert` }],
    ),
  ),
  // https://github.com/keycloak/keycloak/blob/main/operator/src/main/java/org/keycloak/operator/controllers/KeycloakAdminSecretDependentResource.java
  row('k8s.keycloak.org/Keycloak', named('{metadata.name}-initial-admin', unlessSet('bootstrapAdmin.user.secret'))),
  // https://github.com/kube-object-storage/lib-bucket-provisioner/blob/master/pkg/provisioner/resourcehandlers.go
  row('objectbucket.io/ObjectBucketClaim', (_, name) => [{ name }, { name, kind: 'ConfigMap' }]),
  // https://github.com/rook/rook/blob/master/pkg/operator/ceph/object/user/controller.go
  row('ceph.rook.io/CephObjectStoreUser', named('rook-ceph-object-user-{spec.store}-{metadata.name}')),
  // https://github.com/aws-controllers-k8s/runtime/blob/main/pkg/runtime/field_export_reconciler.go
  row('services.k8s.aws/FieldExport', (json) => {
    const to = (field: string): string | undefined => textAt(json, ['spec', 'to', field]);
    const keys = to('key') ? [to('key')!] : namesFrom('{metadata.namespace}.{metadata.name}', json);
    const kind = to('kind') === 'secret' ? 'Secret' : 'ConfigMap';
    return [
      { kind, name: to('name'), namespace: to('namespace'), keys: keys.length > 0 ? keys : undefined, onlyFills: true },
    ];
  }),
  // https://cloud.google.com/config-connector/docs/reference/resource-docs/iam/iamserviceaccountkey
  row('iam.cnrm.cloud.google.com/IAMServiceAccountKey', (json, name) => {
    const mark = 'cnrm.cloud.google.com/create-gsa-key-secret';
    return [{ name, ...onlyIf(annotationOf({ json }, mark) !== 'false', `it has ${mark}: "false". Remove that`) }];
  }),
  // https://github.com/kyverno/kyverno/blob/main/api/kyverno/v1/common_types.go, the type GeneratePattern
  ...['ClusterPolicy', 'Policy'].map((kind) =>
    row(`kyverno.io/${kind}`, (json) =>
      listAt(json, ['spec', 'rules'])
        .flatMap((rule) => [valueAt(rule, ['generate']), ...listAt(rule, ['generate', 'foreach'])])
        .flatMap((pattern) => generatedByKyverno(pattern, kind === 'ClusterPolicy')),
    ),
  ),
];

/**
 * The Secret of a managed resource or a claim of Crossplane, whatever its kind.
 *
 * @see https://github.com/crossplane/crossplane-runtime/blob/main/pkg/reconciler/managed/api.go
 */
export function connectionSecret(json: JsonObject): Product[] {
  const ref = valueAt(json, ['spec', 'writeConnectionSecretToRef']);
  return ref ? [{ name: textAt(ref, ['name']), namespace: textAt(ref, ['namespace']) }] : [];
}

function cloudNativePg(json: JsonObject, name: string): Product[] {
  const spec = specOf(json);
  const unless = (...paths: string[]): Partial<Product> => unlessSet(...paths)(spec);
  const [bootstrap, replica] = [objectAt(spec, ['bootstrap']), objectAt(spec, ['replica'])];
  const isReplica = spec.replica && (replica.enabled ?? (replica.self ?? name) !== replica.primary);
  const conditions = {
    app: {
      ...unless(...['initdb', 'recovery', 'pg_basebackup'].map((method) => `bootstrap.${method}.secret.name`)),
      ...onlyIf(
        !isReplica || !(bootstrap.recovery ?? bootstrap.pg_basebackup),
        "it is a replica of another cluster. Read that cluster's Secret",
      ),
    },
    superuser: {
      ...unless('superuserSecret.name'),
      ...onlyIf(spec.enableSuperuserAccess === true, 'enableSuperuserAccess is off by default. Set it to true'),
    },
    // One Secret serves as the CA of both the server and the clients.
    ca: textAt(spec, ['certificates', 'clientCASecret']) ? unless('certificates.serverCASecret') : {},
    server: unless('certificates.serverTLSSecret'),
    replication: unless('certificates.replicationTLSSecret'),
  };
  const annotations = objectAt(spec, ['inheritedMetadata', 'annotations']);
  return Object.entries(conditions).map(([use, condition]) => ({ name: `${name}-${use}`, annotations, ...condition }));
}

function zalandoUsers(json: JsonObject, name: string): Product[] {
  const databases = Object.entries(objectAt(json, ['spec', 'preparedDatabases']));
  const prefixes = databases.flatMap(([database, settings]) => [
    ...(valueAt(settings, ['defaultUsers']) ? [database] : []),
    ...textsAt(settings, 'schemas')
      .filter((schema) => valueAt(settings, ['schemas', schema, 'defaultUsers']))
      .map((schema) => `${database}_${schema}`),
  ]);
  const prepared = prefixes.flatMap((prefix) => ['owner', 'reader', 'writer'].map((role) => `${prefix}_${role}_user`));
  const canLogIn = (user: string): boolean =>
    !listAt(json, ['spec', 'users', user]).some((flag) => /^nologin$/i.test(String(flag)));
  return ['postgres', 'standby', ...textsAt(json, 'spec.users').filter(canLogIn), ...prepared].map((user) => ({
    name: `${user.replaceAll('_', '-')}.${name}.credentials.postgresql.acid.zalan.do`,
    // If the operator is so configured, the Secret of the user `shop.api` goes to the namespace `shop`.
    namespace: user.includes('.') ? null : undefined,
  }));
}

/** Kyverno fills in each `{{ variable }}` from the resource that sets the rule off. */
function generatedByKyverno(pattern: unknown, isClusterWide: boolean): Product[] {
  const given = textAt(pattern, ['namespace']);
  const namespace = !isClusterWide ? undefined : given?.includes('{{') === false ? given : null;
  const name = textAt(pattern, ['name'])?.replace(/\{\{.*?\}\}/g, '*') ?? '*';
  return [...textsAt(pattern, 'kind'), ...textsAt(pattern, 'cloneList.kinds')]
    .map((kind) => kind.replace(/^v1\//, ''))
    .flatMap((kind) => (isConfigKind('', kind) ? { kind, name, namespace } : []));
}
