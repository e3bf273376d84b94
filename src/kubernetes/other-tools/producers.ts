import { goJson } from '../../data/go-json';
import { JsonObject, listAt, objectAt, textAt, textsAt, valueAt } from '../../data/json';
import { groupBy } from '../../text/groups';
import { quote } from '../../text/printable';
import { isConfigKind, Product } from '../objects/config-object';
import { annotationOf } from '../objects/manifest';

// Resources whose controller makes a ConfigMap or a Secret.

/** A custom resource whose controller makes a Secret or a ConfigMap in the resource's own namespace. */
export interface ObjectProducer {
  /** The resource's `kind`, such as `KafkaUser`. */
  readonly kind: string;

  /**
   * The resource's API group, such as `kafka.strimzi.io`.
   *
   * @default - any group
   */
  readonly apiGroup?: string;

  /**
   * What it makes: `Secret` or `ConfigMap`.
   *
   * @default 'Secret'
   */
  readonly produces?: string;

  /**
   * The dotted path of the field that names the object. A `*` stands for each item of a list.
   *
   * @default 'metadata.name'
   */
  readonly namePath?: string;

  /**
   * The object's name, with dotted paths in braces, such as `{metadata.name}-login`. Give this or `namePath`.
   *
   * @default - the name is the field at `namePath`
   */
  readonly namePattern?: string;

  /**
   * The dotted path of the object's keys, such as `spec.data.*.key`, or of a map that has the same keys.
   *
   * @default - its keys are not known
   */
  readonly keysPath?: string;
}

export interface Producer {
  readonly kind: string;
  /** Without it, the kind matches in any API group. */
  readonly group?: string;
  products(json: JsonObject, name: string): Product[];
}

const PRODUCERS: readonly Producer[] = [
  // https://external-secrets.io/latest/api/externalsecret/
  row('external-secrets.io/ExternalSecret', (json, name) => [externalSecret(objectAt(json, ['spec']), name)]),
  // https://external-secrets.io/latest/api/clusterexternalsecret/
  row('external-secrets.io/ClusterExternalSecret', (json, name) => [
    {
      ...externalSecret(
        objectAt(json, ['spec', 'externalSecretSpec']),
        textAt(json, ['spec', 'externalSecretName']) ?? name,
      ),
      namespace: null,
    },
  ]),
  // https://github.com/external-secrets/kubernetes-external-secrets
  row('kubernetes-client.io/ExternalSecret', named('metadata.name')),
  // https://github.com/bitnami-labs/sealed-secrets
  row('bitnami.com/SealedSecret', (json, name) => [sealedSecret(json, name)]),
  // https://github.com/isindir/sops-secrets-operator
  row('isindir.github.com/SopsSecret', named('spec.secretTemplates.*.name')),
  // https://cert-manager.io/docs/usage/certificate/
  row('cert-manager.io/Certificate', named('spec.secretName')),
  // https://cert-manager.io/docs/usage/ingress/
  row('networking.k8s.io/Ingress', ifIssued('spec.tls.*.secretName')),
  // https://cert-manager.io/docs/usage/gateway/
  row('gateway.networking.k8s.io/Gateway', ifIssued('spec.listeners.*.tls.certificateRefs.*.name')),
  // https://cert-manager.io/docs/trust/trust-manager/
  row('trust.cert-manager.io/Bundle', (json, name) =>
    (['ConfigMap', 'Secret'] as const)
      .filter((kind) => valueAt(json, ['spec', 'target', kind === 'Secret' ? 'secret' : 'configMap']))
      .map((kind) => ({ kind, name, namespace: null })),
  ),
  // https://github.com/1Password/onepassword-operator
  row('onepassword.com/OnePasswordItem', named('metadata.name')),
  // https://developer.hashicorp.com/vault/docs/deploy/kubernetes/vso/api-reference
  ...['VaultStaticSecret', 'VaultDynamicSecret', 'VaultPKISecret', 'HCPVaultSecretsApp'].map((kind) =>
    row(`secrets.hashicorp.com/${kind}`, (json) => [
      {
        name: textAt(json, ['spec', 'destination', 'name']),
        condition: valueAt(json, ['spec', 'destination', 'create']) === true ? undefined : 'adds-only',
      },
    ]),
  ),
  // https://github.com/ricoberger/vault-secrets-operator
  row('ricoberger.de/VaultSecret', named('metadata.name')),
  // https://secrets-store-csi-driver.sigs.k8s.io/topics/sync-as-kubernetes-secret
  row('secrets-store.csi.x-k8s.io/SecretProviderClass', (json) =>
    listAt(json, ['spec', 'secretObjects']).map((item) => ({
      name: textAt(item, ['secretName']),
      keys: textsAt(item, 'data.*.key'),
      condition: 'while-mounted',
    })),
  ),
  // https://docs.doppler.com/docs/kubernetes-operator
  row('secrets.doppler.com/DopplerSecret', (json) => [
    {
      name: textAt(json, ['spec', 'managedSecret', 'name']),
      namespace: textAt(json, ['spec', 'managedSecret', 'namespace']),
    },
  ]),
  // https://infisical.com/docs/integrations/platforms/kubernetes/infisical-secret-crd
  row('secrets.infisical.com/InfisicalSecret', (json) =>
    [valueAt(json, ['spec', 'managedSecretReference']), ...listAt(json, ['spec', 'managedKubeSecretReferences'])].map(
      (item) => ({ name: textAt(item, ['secretName']), namespace: textAt(item, ['secretNamespace']) }),
    ),
  ),
  // https://akv2k8s.io/reference/azure-key-vault-secret/
  row('spv.no/AzureKeyVaultSecret', (json) => [
    { name: textAt(json, ['spec', 'output', 'secret', 'name']) },
    { name: textAt(json, ['spec', 'output', 'configMap', 'name']), kind: 'ConfigMap' },
  ]),
  // https://github.com/mittwald/kubernetes-secret-generator
  ...['StringSecret', 'BasicAuth', 'SSHKeyPair'].map((kind) =>
    row(`secretgenerator.mittwald.de/${kind}`, named('metadata.name')),
  ),
  // https://cloudnative-pg.io/documentation/current/applications/
  row('postgresql.cnpg.io/Cluster', suffixed('app', 'superuser', 'ca', 'server', 'replication')),
  // https://www.rabbitmq.com/kubernetes/operator/using-operator
  row('rabbitmq.com/RabbitmqCluster', suffixed('default-user')),
  // https://strimzi.io/docs/operators/latest/configuring#type-KafkaUser-reference
  row('kafka.strimzi.io/KafkaUser', named('metadata.name')),
  // https://rook.io/docs/rook/latest/Storage-Configuration/Object-Storage-RGW/ceph-object-bucket-claim/
  row('objectbucket.io/ObjectBucketClaim', (_, name) => [{ name }, { name, kind: 'ConfigMap' }]),
  // https://github.com/openshift/service-ca-operator
  row('/Service', (json) =>
    ['beta', 'alpha'].map((stage) => ({
      name: annotationOf({ json }, `service.${stage}.openshift.io/serving-cert-secret-name`),
    })),
  ),
];

const PATH = String.raw`([\w-]+|\*)(\.([\w-]+|\*))*`;

const BY_KIND = groupBy(PRODUCERS, ({ kind }) => kind);

export function producersOf(group: string, kind: string, custom: readonly Producer[]): Producer[] {
  const matches = (producer: Producer): boolean => producer.kind === kind && (producer.group ?? group) === group;
  return [...custom, ...(BY_KIND.get(kind) ?? [])].filter(matches);
}

export function customProducer({
  kind,
  apiGroup,
  produces = 'Secret',
  namePath,
  namePattern,
  keysPath,
}: ObjectProducer): Producer {
  const arePaths = [namePath ?? '*', keysPath ?? '*'].every((path) => new RegExp(`^${PATH}$`).test(path));
  if (!kind || !isConfigKind('', produces) || !arePaths) {
    throw new Error(
      `Producer ${quote(String(kind))} needs a kind, "Secret" or "ConfigMap" as what it produces, and dotted paths such as "spec.secretName".`,
    );
  }
  if (namePattern !== undefined && namePath !== undefined) {
    throw new Error(`Producer ${quote(kind)} has both a namePath and a namePattern. Give one of them.`);
  }
  if (namePattern !== undefined && !new RegExp(`^([-.a-z0-9]|\\{${PATH}\\})+$`).test(namePattern)) {
    throw new Error(
      `Producer ${quote(kind)} has the name pattern ${quote(namePattern)}. Write lower-case letters, digits, "-" and ".", with dotted paths in braces, as in "{metadata.name}-login".`,
    );
  }
  const products = (json: JsonObject): Product[] =>
    namesFrom(namePattern ?? `{${namePath ?? 'metadata.name'}}`, json).map((name) => ({
      name,
      kind: produces,
      keys: keysPath ? textsAt(json, keysPath) : undefined,
    }));
  return { kind, group: apiGroup, products };
}

function externalSecret(spec: JsonObject, ownName: string): Product {
  const target = objectAt(spec, ['target']);
  const policy = textAt(target, ['creationPolicy']);
  const [fetched, templated] = [textsAt(spec, 'data.*.secretKey'), textsAt(target, 'template.data')];
  // A template replaces the fetched keys, unless it is merged with them. Whatever is fetched in bulk has unknown keys.
  const keepsFetched = templated.length === 0 || textAt(target, ['template', 'mergePolicy']) === 'Merge';
  const isOpen =
    policy?.includes('Merge') ||
    listAt(target, ['template', 'templateFrom']).length > 0 ||
    (keepsFetched && listAt(spec, ['dataFrom']).length > 0) ||
    fetched.length + templated.length === 0;
  return {
    name: textAt(target, ['name']) ?? ownName,
    kind: textAt(target, ['manifest', 'kind']) === 'ConfigMap' ? 'ConfigMap' : 'Secret',
    keys: isOpen ? undefined : [...(keepsFetched ? fetched : []), ...templated],
    condition: policy === 'Merge' ? 'adds-only' : policy === 'None' ? 'makes-nothing' : undefined,
  };
}

function sealedSecret(json: JsonObject, name: string): Product {
  const template = objectAt(json, ['spec', 'template']);
  const encrypted = objectAt(json, ['spec', 'encryptedData']);
  // A templated key is made from the encrypted ones, so it may change when any of them does.
  const templated = Object.entries(objectAt(template, ['data'])).map(([key, text]) => [key, goJson([text, encrypted])]);
  const ciphertexts = { ...encrypted, ...Object.fromEntries(templated) };
  const patches = [json, template].some(
    (part) => annotationOf({ json: part }, 'sealedsecrets.bitnami.com/patch') === 'true',
  );
  return {
    name,
    ciphertexts,
    keys: patches || Object.keys(encrypted).length === 0 ? undefined : Object.keys(ciphertexts),
  };
}

function row(type: string, products: Producer['products']): Producer {
  const [group, kind] = type.split('/');
  return { group, kind, products };
}

function named(path: string): Producer['products'] {
  return (json) => textsAt(json, path).map((name) => ({ name }));
}

function suffixed(...suffixes: string[]): Producer['products'] {
  return (_, name) => suffixes.map((suffix) => ({ name: `${name}-${suffix}` }));
}

function ifIssued(path: string): Producer['products'] {
  const marks = ['cert-manager.io/issuer', 'cert-manager.io/cluster-issuer', 'kubernetes.io/tls-acme'];
  return (json, name) => (marks.some((mark) => annotationOf({ json }, mark)) ? named(path)(json, name) : []);
}

/** The names that a pattern such as `{metadata.name}-login` gives: one for each text at a path, and none without. */
function namesFrom(pattern: string, json: unknown): string[] {
  return pattern
    .split(/[{}]/)
    .map((part, index) => (index % 2 === 0 ? [part] : textsAt(json, part)))
    .reduce((starts, ends) => starts.flatMap((start) => ends.map((end) => start + end)));
}
