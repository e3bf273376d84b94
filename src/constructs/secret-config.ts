import { Lazy } from 'cdk8s';
import type { EnvValue, EnvValueFromSecretOptions, ISecret } from 'cdk8s-plus-28';
import { Construct, IConstruct } from 'constructs';
import { ConfigBase } from './config-base';
import { ExistingConfigProps, existingProps } from './config-props';
import {
  BASIC_AUTH_PROPS,
  BasicAuthSecretProps,
  DOCKER_CONFIG_PROPS,
  DOCKER_REGISTRY_PROPS,
  DockerConfigSecretProps,
  DockerRegistrySecretProps,
  SecretConfigProps,
  SecretOptions,
  SSH_AUTH_PROPS,
  SshAuthSecretProps,
  TLS_PROPS,
  TlsSecretProps,
} from './secret-props';
import { SECRET_TYPES } from '../kubernetes/objects/secret-types';
import { dockerConfigEntry, registryEntry, sshEntries, tlsEntries } from '../sources/credentials';
import { SourceContext, SourceEntry } from '../sources/entry';
import { literalEntries } from '../sources/literals';
import { sourceWithOptions } from '../sources/source';
import { Shape } from '../text/options';
import { attachToServiceAccount } from '../wiring/pull-secrets';

/**
 * A Secret built from files, env files, SOPS or a program's output. It is written as base64 `data`.
 */
export class SecretConfig extends ConfigBase implements ISecret {
  /** A Secret that is managed elsewhere, by External Secrets, Vault or cert-manager. It is not written. */
  public static existing(scope: Construct, id: string, props: ExistingConfigProps): SecretConfig {
    return new SecretConfig(scope, id, existingProps(props));
  }

  /** A `kubernetes.io/tls` Secret. A key that does not match the certificate is refused. */
  public static tls(scope: Construct, id: string, props: TlsSecretProps): SecretConfig {
    const factory = { name: 'tls', type: SECRET_TYPES.tls, shape: TLS_PROPS };
    return typedSecret(scope, id, props, factory, ({ certFile, keyFile }) => tlsEntries(certFile, keyFile));
  }

  /** A pull secret for one registry. */
  public static dockerRegistry(scope: Construct, id: string, props: DockerRegistrySecretProps): SecretConfig {
    const factory = { name: 'dockerRegistry', type: SECRET_TYPES.dockerConfigJson, shape: DOCKER_REGISTRY_PROPS };
    return typedSecret(scope, id, props, factory, ({ server, username, password, email }) => [
      registryEntry({ server, username, password, email }),
    ]);
  }

  /** A pull secret from a Docker `config.json`. */
  public static dockerConfig(scope: Construct, id: string, props: DockerConfigSecretProps): SecretConfig {
    const factory = { name: 'dockerConfig', type: SECRET_TYPES.dockerConfigJson, shape: DOCKER_CONFIG_PROPS };
    return typedSecret(scope, id, props, factory, ({ configFile }, context) => [
      dockerConfigEntry(configFile, context),
    ]);
  }

  /** A `kubernetes.io/basic-auth` Secret. */
  public static basicAuth(scope: Construct, id: string, props: BasicAuthSecretProps): SecretConfig {
    const factory = { name: 'basicAuth', type: SECRET_TYPES.basicAuth, shape: BASIC_AUTH_PROPS };
    return typedSecret(scope, id, props, factory, ({ username, password }, context) =>
      literalEntries({ username, password }, context, 'SecretConfig.basicAuth'),
    );
  }

  /** A `kubernetes.io/ssh-auth` Secret. */
  public static sshAuth(scope: Construct, id: string, props: SshAuthSecretProps): SecretConfig {
    const factory = { name: 'sshAuth', type: SECRET_TYPES.sshAuth, shape: SSH_AUTH_PROPS };
    return typedSecret(scope, id, props, factory, ({ keyFile, knownHostsFile }) => sshEntries(keyFile, knownHostsFile));
  }

  /**
   * @param scope The chart, or a construct in it.
   * @param id A name that is unique in the scope.
   * @param props The sources, and the Secret's type and metadata.
   */
  constructor(scope: Construct, id: string, props: SecretConfigProps = {}) {
    super(scope, id, 'Secret', props);
  }

  /** One key as a variable, for cdk8s-plus's own `envVariables`. */
  public envValue(key: string, options: EnvValueFromSecretOptions = {}): EnvValue {
    // A hashed name that follows a lazy value is not known before synthesis.
    const isLate = this._store.traits.hashed && [...this._store.entries.values()].some((entry) => entry.isProvisional);
    const name = isLate ? Lazy.any({ produce: () => this.name }) : this.name;
    // An `EnvValue` is just these fields. Building the class would load cdk8s-plus-28 beside the user's version.
    return { value: undefined, valueFrom: this.key(key, options)._valueFrom(name) };
  }

  /** Makes it a pull secret of every pod that runs as this ServiceAccount. */
  public attachToServiceAccount(serviceAccount: IConstruct): void {
    attachToServiceAccount(this._store, serviceAccount);
  }
}

function typedSecret<T extends SecretOptions>(
  scope: Construct,
  id: string,
  props: T,
  factory: { readonly name: string; readonly type: string; readonly shape: Shape<T> },
  read: (props: T, context: SourceContext) => SourceEntry[],
): SecretConfig {
  const { metadata, immutable, hashedName, retain, revision }: SecretOptions = props ?? {};
  const sources = [sourceWithOptions(`SecretConfig.${factory.name}`, props, factory.shape, read)];
  return new SecretConfig(scope, id, {
    metadata,
    immutable,
    hashedName,
    retain,
    revision,
    type: factory.type,
    sources,
  });
}
