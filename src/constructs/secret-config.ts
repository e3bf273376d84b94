import type { EnvValue, EnvValueFromSecretOptions, ISecret } from 'cdk8s-plus-28';
import { Construct, IConstruct } from 'constructs';
import { ConfigBase } from './config-base';
import { ExistingConfigProps, existingProps } from './config-props';
import {
  BasicAuthSecretProps,
  DockerConfigSecretProps,
  DockerRegistrySecretProps,
  SecretConfigProps,
  SecretOptions,
  SshAuthSecretProps,
  TlsSecretProps,
} from './secret-props';
import { SECRET_TYPES } from '../kubernetes/secret-types';
import { dockerConfigEntry, registryEntry, sshEntries, tlsEntries } from '../sources/credentials';
import { Reader } from '../sources/entry';
import { literalEntries } from '../sources/literals';
import { Source } from '../sources/source';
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
    return new SecretConfig(
      scope,
      id,
      typedSecretProps(props, SECRET_TYPES.tls, () => tlsEntries(props.certFile, props.keyFile)),
    );
  }

  /** A pull secret for one registry. */
  public static dockerRegistry(scope: Construct, id: string, props: DockerRegistrySecretProps): SecretConfig {
    const { server, username, password, email } = props;
    return new SecretConfig(
      scope,
      id,
      typedSecretProps(props, SECRET_TYPES.dockerConfigJson, () => [registryEntry(server, username, password, email)]),
    );
  }

  /** A pull secret from a Docker `config.json`. */
  public static dockerConfig(scope: Construct, id: string, props: DockerConfigSecretProps): SecretConfig {
    return new SecretConfig(
      scope,
      id,
      typedSecretProps(props, SECRET_TYPES.dockerConfigJson, (context) => [
        dockerConfigEntry(props.configFile, context),
      ]),
    );
  }

  /** A `kubernetes.io/basic-auth` Secret. */
  public static basicAuth(scope: Construct, id: string, props: BasicAuthSecretProps): SecretConfig {
    const { username, password } = props;
    return new SecretConfig(
      scope,
      id,
      typedSecretProps(props, SECRET_TYPES.basicAuth, () =>
        literalEntries({ username, password }, 'SecretConfig.basicAuth'),
      ),
    );
  }

  /** A `kubernetes.io/ssh-auth` Secret. */
  public static sshAuth(scope: Construct, id: string, props: SshAuthSecretProps): SecretConfig {
    return new SecretConfig(
      scope,
      id,
      typedSecretProps(props, SECRET_TYPES.sshAuth, () => sshEntries(props.keyFile, props.knownHostsFile)),
    );
  }

  constructor(scope: Construct, id: string, props: SecretConfigProps = {}) {
    super(scope, id, 'Secret', props);
  }

  /** One key as a variable, for cdk8s-plus's own `envVariables`. */
  public envValue(key: string, options: EnvValueFromSecretOptions = {}): EnvValue {
    // An `EnvValue` is just these fields. Building the class would load cdk8s-plus-28 beside the user's version.
    return { value: undefined, valueFrom: this.key(key, options)._valueFrom(this.name) };
  }

  /** Makes it a pull secret of every pod that runs as this ServiceAccount. */
  public attachToServiceAccount(serviceAccount: IConstruct): void {
    attachToServiceAccount(this._store, serviceAccount);
  }
}

function typedSecretProps(
  { metadata, immutable, hashedName, retain, revision }: SecretOptions,
  type: string,
  read: Reader,
): SecretConfigProps {
  return { metadata, immutable, hashedName, retain, revision, type, sources: [Source._of(read)] };
}
