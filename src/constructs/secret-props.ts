import { CommonConfigProps, OBJECT_OPTIONS, ObjectOptions } from './config-props';
import { Shape } from '../text/options';

/** How the object of a `SecretConfig` is written. */
export interface SecretOptions extends ObjectOptions {
  /**
   * Any text, to stand in place of the Secret's checksum. Its readers then roll when this changes, and only then.
   *
   * @default - a hash of the keys that each workload reads
   */
  readonly revision?: string;
}

/** Properties for `SecretConfig`. */
export interface SecretConfigProps extends CommonConfigProps, SecretOptions {
  /**
   * The Secret's type.
   *
   * @default - none, which Kubernetes takes for `Opaque`
   */
  readonly type?: string;
}

/** Properties for `SecretConfig.tls`. */
export interface TlsSecretProps extends SecretOptions {
  /** The path of the PEM certificate, followed by any chain. */
  readonly certFile: string;

  /** The path of its PEM private key. */
  readonly keyFile: string;
}

/** Properties for `SecretConfig.dockerRegistry`. */
export interface DockerRegistrySecretProps extends SecretOptions {
  /**
   * The registry's host.
   *
   * @default - Docker Hub
   */
  readonly server?: string;

  /** The account's name. */
  readonly username: string;

  /** Its password or token. */
  readonly password: string;

  /**
   * Its email address.
   *
   * @default - none
   */
  readonly email?: string;
}

/** Properties for `SecretConfig.dockerConfig`. */
export interface DockerConfigSecretProps extends SecretOptions {
  /** The path of a Docker `config.json` that holds credentials. */
  readonly configFile: string;
}

/** Properties for `SecretConfig.basicAuth`. */
export interface BasicAuthSecretProps extends SecretOptions {
  /** The account's name. */
  readonly username: string;

  /** Its password. */
  readonly password: string;
}

/** Properties for `SecretConfig.sshAuth`. */
export interface SshAuthSecretProps extends SecretOptions {
  /** The path of the private key. */
  readonly keyFile: string;

  /**
   * The path of a file to store as `known_hosts`.
   *
   * @default - none
   */
  readonly knownHostsFile?: string;
}

// The `SecretConfig` that a factory makes checks the metadata.
const SECRET_OPTIONS: Shape<SecretOptions> = { ...OBJECT_OPTIONS, metadata: 'any', revision: 'any' };

export const TLS_PROPS: Shape<TlsSecretProps> = { ...SECRET_OPTIONS, certFile: 'any', keyFile: 'any' };
export const BASIC_AUTH_PROPS: Shape<BasicAuthSecretProps> = { ...SECRET_OPTIONS, username: 'any', password: 'any' };
export const DOCKER_REGISTRY_PROPS: Shape<DockerRegistrySecretProps> = {
  ...BASIC_AUTH_PROPS,
  server: 'text',
  email: 'text',
};
export const DOCKER_CONFIG_PROPS: Shape<DockerConfigSecretProps> = { ...SECRET_OPTIONS, configFile: 'any' };
export const SSH_AUTH_PROPS: Shape<SshAuthSecretProps> = { ...SECRET_OPTIONS, keyFile: 'any', knownHostsFile: 'any' };
