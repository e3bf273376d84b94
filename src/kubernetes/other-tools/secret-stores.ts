import {
  followsSpec,
  inNamespaces,
  NAME_LABEL,
  named,
  onlyIf,
  Producer,
  row,
  specOf,
  withoutDefaults,
} from './producer-row';
import { isCiphertext } from '../../data/content';
import { goJson } from '../../data/go-json';
import { JsonObject, listAt, objectAt, textAt, textsAt, valueAt } from '../../data/json';
import { sortedBy } from '../../text/order';
import { Product } from '../objects/config-object';
import { ANNOTATIONS, annotationOf } from '../objects/manifest';

/** People spell these out so that Argo CD shows no difference. See apis/externalsecrets/v1/externalsecret_types.go. */
const EXTERNAL_SECRET_DEFAULTS = {
  conversionStrategy: 'Default',
  decodingStrategy: 'None',
  kind: 'SecretStore',
  metadataPolicy: 'None',
  nullBytePolicy: 'Ignore',
  target: 'Data',
  templateAs: 'Values',
};

/** Resources whose controller decrypts a value, or fetches it from a store. */
export const SECRET_STORES: readonly Producer[] = [
  // https://github.com/external-secrets/external-secrets/blob/main/pkg/controllers/externalsecret/externalsecret_controller_template.go
  row('external-secrets.io/ExternalSecret', (json, name) => [
    externalSecret(specOf(json), name, objectAt(json, ANNOTATIONS)),
  ]),
  // https://github.com/external-secrets/external-secrets/blob/main/apis/externalsecrets/v1/clusterexternalsecret_types.go
  row('external-secrets.io/ClusterExternalSecret', (json, name) => [clusterExternalSecret(specOf(json), name)]),
  // https://github.com/external-secrets/kubernetes-external-secrets/blob/master/lib/poller.js
  row('kubernetes-client.io/ExternalSecret', named('{metadata.name}', followsSpec)),
  // https://github.com/bitnami-labs/sealed-secrets/blob/main/pkg/controller/controller.go
  row('bitnami.com/SealedSecret', (json, name) => [sealedSecret(specOf(json), name)]),
  // https://github.com/isindir/sops-secrets-operator/blob/master/api/v1alpha3/sopssecret_types.go
  row('isindir.github.com/SopsSecret', (json) => sopsSecrets(listAt(json, ['spec', 'secretTemplates']))),
  // https://github.com/1Password/onepassword-operator/blob/main/USAGEGUIDE.md
  row('onepassword.com/OnePasswordItem', named('{metadata.name}', followsSpec)),
  // https://github.com/hashicorp/vault-secrets-operator/tree/main/api/v1beta1, the type Destination
  ...['VaultStaticSecret', 'VaultDynamicSecret', 'VaultPKISecret', 'HCPVaultSecretsApp'].map((kind) =>
    row(
      `secrets.hashicorp.com/${kind}`,
      named('{spec.destination.name}', (spec) => ({
        ...followsSpec(spec),
        annotations: objectAt(spec, ['destination', 'annotations']),
        onlyFills: valueAt(spec, ['destination', 'create']) !== true,
      })),
    ),
  ),
  // https://github.com/ricoberger/vault-secrets-operator/blob/main/internal/controller/vaultsecret_controller.go
  row('ricoberger.de/VaultSecret', named('{metadata.name}', followsSpec)),
  // https://github.com/kubernetes-sigs/secrets-store-csi-driver/blob/main/docs/book/src/topics/sync-as-kubernetes-secret.md
  row('secrets-store.csi.x-k8s.io/SecretProviderClass', (json) =>
    listAt(json, ['spec', 'secretObjects']).map((item) => ({
      name: textAt(item, ['secretName']),
      keys: textsAt(item, 'data.*.key'),
      recipe: () => [valueAt(json, ['spec', 'parameters']), valueAt(item, ['data'])],
      needsMount: true,
    })),
  ),
  // https://github.com/DopplerHQ/kubernetes-operator/tree/main/api/v1alpha1, the type ManagedSecretReference
  row(
    'secrets.doppler.com/DopplerSecret',
    named('{spec.managedSecret.name}', (spec) => ({
      ...followsSpec(spec),
      namespace: textAt(spec, ['managedSecret', 'namespace']),
      annotations: objectAt(spec, ['managedSecret', 'annotations']),
    })),
  ),
  // https://github.com/Infisical/kubernetes-operator/tree/main/api/v1alpha1
  ...['InfisicalSecret', 'InfisicalDynamicSecret'].map((kind) =>
    row(`secrets.infisical.com/${kind}`, (json) => infisicalObjects(specOf(json))),
  ),
  // https://github.com/Infisical/kubernetes-operator/blob/main/api/v1beta1/infisicalstaticsecret_types.go
  row('secrets.infisical.com/InfisicalStaticSecret', (json) =>
    listAt(json, ['spec', 'targets']).map((target) => ({
      ...followsSpec({ ...specOf(json), targets: target }),
      name: textAt(target, ['name']),
      kind: textAt(target, ['kind']) === 'ConfigMap' ? 'ConfigMap' : 'Secret',
      namespace: textAt(target, ['namespace']),
      annotations: objectAt(target, ANNOTATIONS),
    })),
  ),
  // https://github.com/SparebankenVest/azure-key-vault-to-kubernetes/blob/master/pkg/k8s/apis/azurekeyvault/v2beta1/types.go
  row(
    'spv.no/AzureKeyVaultSecret',
    named('{spec.output.secret.name}', followsSpec),
    named('{spec.output.configMap.name}', (spec) => ({ ...followsSpec(spec), kind: 'ConfigMap' })),
  ),
];

/**
 * The Secret that 1Password makes for a Deployment's annotations.
 *
 * @see https://github.com/1Password/onepassword-operator/blob/main/internal/controller/deployment_controller.go
 */
export function onePasswordItem(json: JsonObject): Product[] {
  const [name, path] = ['name', 'path'].map((field) =>
    [ANNOTATIONS, ['spec', 'template', ...ANNOTATIONS]]
      .map((place) => textAt(json, [...place, `operator.1password.io/item-${field}`]))
      .find(Boolean),
  );
  return name && path ? [{ name, recipe: () => path }] : [];
}

function externalSecret(spec: JsonObject, ownName: string, ownAnnotations: JsonObject): Product {
  const target = objectAt(spec, ['target']);
  const template = objectAt(target, ['template']);
  const policy = textAt(target, ['creationPolicy']);
  const [fetched, templated] = [textsAt(spec, 'data.*.secretKey'), textsAt(template, 'data')];
  const hasOtherTemplates = listAt(template, ['templateFrom']).length > 0;
  // A template replaces the fetched keys, unless it is merged with them. Whatever is fetched in bulk has unknown keys.
  const keepsFetched = templated.length === 0 || template.mergePolicy === 'Merge';
  const isOpen =
    policy?.includes('Merge') ||
    hasOtherTemplates ||
    (keepsFetched && listAt(spec, ['dataFrom']).length > 0) ||
    fetched.length + templated.length === 0;

  const recipe = (key?: string): unknown => {
    const items = sortedBy(listAt(spec, ['data']), (item) => textAt(item, ['secretKey']) ?? '');
    const text = key === undefined ? template.data : valueAt(template, ['data', key]);
    if (key === undefined || hasOtherTemplates) {
      return [spec.secretStoreRef, items, spec.dataFrom, text, template.templateFrom];
    }
    const isUsed = (name: string): boolean => (text === undefined ? name === key : mayUse(String(text), name));
    const used = items.filter((item) => isUsed(textAt(item, ['secretKey']) ?? ''));
    // An item of `data` wins over whatever is fetched in bulk.
    return [spec.secretStoreRef, used, text === undefined && used.length > 0 ? undefined : spec.dataFrom, text];
  };
  // See shouldRefresh in externalsecret_controller.go: such a Secret is written once, and no edit reaches it.
  const isWrittenOnce =
    spec.refreshPolicy === 'CreatedOnce' ||
    (spec.refreshPolicy !== 'OnChange' && /^(0[hms]?)+$/.test(String(spec.refreshInterval)));
  return {
    ...onlyIf(policy !== 'None', 'its creationPolicy is None. Change the policy'),
    name: textAt(target, ['name']) ?? ownName,
    kind: textAt(target, ['manifest', 'kind']) === 'ConfigMap' ? 'ConfigMap' : 'Secret',
    keys: isOpen ? undefined : [...(keepsFetched ? fetched : []), ...templated],
    recipe: isWrittenOnce ? undefined : (key) => withoutDefaults(recipe(key), EXTERNAL_SECRET_DEFAULTS),
    annotations: target.template ? objectAt(template, ANNOTATIONS) : ownAnnotations,
    type: textAt(template, ['type']) ?? 'Opaque',
    immutable: target.immutable === true,
    onlyFills: policy === 'Merge',
  };
}

/** Whether a Go template may use a fetched value: by its name, or through a lone `.`, which stands for all of them. */
function mayUse(template: string, name: string): boolean {
  return template.includes(name) || /[\s({$]\.[\s)}|]/.test(template);
}

function clusterExternalSecret(spec: JsonObject, name: string): Product {
  const selectors = [
    ...textsAt(spec, 'namespaces').map((namespace) => ({ matchLabels: { [NAME_LABEL]: namespace } })),
    ...listAt(spec, ['namespaceSelectors']),
    ...(spec.namespaceSelector ? [spec.namespaceSelector] : []),
  ];
  const product = externalSecret(
    objectAt(spec, ['externalSecretSpec']),
    textAt(spec, ['externalSecretName']) ?? name,
    objectAt(spec, ['externalSecretMetadata', 'annotations']),
  );
  return { ...inNamespaces(selectors), ...product };
}

function sealedSecret(spec: JsonObject, name: string): Product {
  const template = objectAt(spec, ['template']);
  const encrypted = objectAt(spec, ['encryptedData']);
  // A templated key is made from the encrypted ones, so it may change when any of them does.
  const templated = Object.entries(objectAt(template, ['data'])).map(([key, text]) => [key, goJson([text, encrypted])]);
  const ciphertexts = { ...encrypted, ...Object.fromEntries(templated) };
  // The controller reads this mark from the Secret, which has the annotations of the template.
  const keepsOtherKeys = annotationOf({ json: template }, 'sealedsecrets.bitnami.com/patch') === 'true';
  return {
    name,
    ciphertexts,
    keys: keepsOtherKeys || Object.keys(encrypted).length === 0 ? undefined : Object.keys(ciphertexts),
    annotations: objectAt(template, ANNOTATIONS),
    type: textAt(template, ['type']) ?? 'Opaque',
    immutable: template.immutable === true,
  };
}

/** The operator's manual encrypts the whole of `secretTemplates`, and so the names too. */
function sopsSecrets(templates: readonly unknown[]): Product[] {
  const hidden = templates.filter((template) => isCiphertext(textAt(template, ['name']) ?? ''));
  const shown = templates
    .filter((template) => !hidden.includes(template))
    .map((template): Product => {
      const values = { ...objectAt(template, ['data']), ...objectAt(template, ['stringData']) };
      return {
        name: textAt(template, ['name']),
        keys: Object.keys(values).length > 0 ? Object.keys(values) : undefined,
        recipe: (key) => (key === undefined ? values : valueAt(values, [key])),
        annotations: objectAt(template, ['annotations']),
      };
    });
  return hidden.length > 0 ? [...shown, { name: '*', recipe: () => hidden }] : shown;
}

function infisicalObjects(spec: JsonObject): Product[] {
  const secrets = [spec.managedSecretReference, ...listAt(spec, ['managedKubeSecretReferences'])];
  const noTargets = { managedSecretReference: {}, managedKubeSecretReferences: [], managedKubeConfigMapReferences: [] };
  const products = (items: readonly unknown[], kind: Product['kind'], prefix: string): Product[] =>
    items.map((item) => ({
      ...followsSpec({ ...spec, ...noTargets, target: item }),
      kind,
      name: textAt(item, [`${prefix}Name`]),
      namespace: textAt(item, [`${prefix}Namespace`]),
    }));
  return [
    ...products(secrets, 'Secret', 'secret'),
    ...products(listAt(spec, ['managedKubeConfigMapReferences']), 'ConfigMap', 'configMap'),
  ];
}
