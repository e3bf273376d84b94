import { IConstruct } from 'constructs';
import { JsonObject, listAt, textAt } from '../data/json';
import { mayShareNamespace } from '../kubernetes/objects/manifest';
import { isPullSecretType, SECRET_TYPES } from '../kubernetes/objects/secret-types';
import { ConfigStore } from '../store/config-store';
import { apiObjectOf, errorAt, placeOf } from '../store/place';
import { stringsMayBeTokens } from '../store/tokens';
import { canWrap, wrapEntryPoint } from '../store/wrap-method';
import { quote } from '../text/printable';

export function requirePullSecret({ owner, traits }: ConfigStore): void {
  if (traits.kind !== 'Secret' || (traits.unwritten !== 'existing' && !isPullSecretType(traits.type))) {
    throw errorAt(
      owner,
      `the kubelet pulls images only with a Secret of type ${SECRET_TYPES.dockerConfigJson}. Build it with SecretConfig.dockerRegistry.`,
    );
  }
  if (traits.hashed) {
    throw errorAt(
      owner,
      'a pull secret cannot have a hashed name: running pods would keep the old one, or restart for nothing. Remove "hashedName".',
    );
  }
}

/** `holder` is a pod spec or a ServiceAccount. */
export function addPullSecret(holder: JsonObject, { configName: name }: ConfigStore): void {
  const present = listAt(holder, ['imagePullSecrets']);
  if (!present.some((reference) => textAt(reference, ['name']) === name)) {
    holder.imagePullSecrets = [...present, { name }];
  }
}

export function attachToServiceAccount(store: ConfigStore, serviceAccount: IConstruct): void {
  requirePullSecret(store);
  const account = apiObjectOf(serviceAccount);
  if (account?.kind !== 'ServiceAccount') {
    throw errorAt(
      store.owner,
      "attachToServiceAccount needs a ServiceAccount that this app defines. For a pod, use PodConfig's imagePullSecrets.",
    );
  }
  if (!canWrap(account, 'toJson')) {
    throw errorAt(
      store.owner,
      `the toJson of ${placeOf(account)} is overridden in another language than TypeScript, so this library cannot add to it. Remove the override, or use PodConfig's imagePullSecrets.`,
    );
  }
  const requireSameNamespace = (namespace: string | undefined): void => {
    if (mayShareNamespace(store.namespace, namespace)) return;
    throw errorAt(
      store.owner,
      `it is in namespace ${quote(store.namespace!)}, and the ServiceAccount in ${quote(namespace!)}. Move one of them.`,
    );
  };
  const namespaces = [account.metadata.namespace, store.declaredNamespace];
  const areFinal = !stringsMayBeTokens(account) && namespaces.every((namespace) => typeof namespace !== 'object');
  if (areFinal) requireSameNamespace(account.metadata.namespace);
  // A JSON patch cannot add to a list that may or may not be there.
  wrapEntryPoint(account, 'toJson', (render) => {
    const json: JsonObject = render();
    if (!areFinal) requireSameNamespace(textAt(json, ['metadata', 'namespace']));
    addPullSecret(json, store);
    return json;
  });
}
