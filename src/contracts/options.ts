import { Shape } from '../text/options';

/** Options for `Contract.env` and `Contract.envExample`. */
export interface EnvContractOptions {
  /**
   * Values to judge in place of variables that are absent or unknown at synth, such as an `ENV` of the image or a pod IP.
   * They reach no manifest.
   *
   * @default - none
   */
  readonly assume?: { [name: string]: string };
}

/** Options for `Contract.file`. */
export interface FileContractOptions {
  /**
   * `json`, `yaml` or `toml`.
   *
   * @default - what the file's name says
   */
  readonly format?: string;
}

/** Options for `Contract.command`. */
export interface CommandContractOptions extends EnvContractOptions {
  /**
   * How long the program may run.
   *
   * @default 60
   */
  readonly timeoutSeconds?: number;

  /**
   * Keep the container's secret variables and files from the program, so that its words can be shown.
   *
   * @default false
   */
  readonly withoutSecrets?: boolean;
}

/** Options for `Contract.commandInImage`. */
export interface ImageContractOptions extends CommandContractOptions {
  /**
   * The engine's program, and any arguments that go before `run`.
   *
   * @default - `podman` or else `docker`: the first that has the image
   */
  readonly engine?: string[];

  /**
   * The image to run, for when the container's own is not built yet.
   *
   * @default - the container's image
   */
  readonly image?: string;

  /**
   * Host names that resolve to the loopback address, for a checker that looks them up, as nginx does its upstreams.
   *
   * @default - none
   */
  readonly hosts?: string[];
}

/** Options for `Contract.custom`. */
export interface CustomContractOptions {
  /**
   * Give the check secret values in place of `<secret>`. Its words are then withheld, if the container has a secret.
   *
   * @default false
   */
  readonly reveal?: boolean;
}

export const ENV_OPTIONS: Shape<EnvContractOptions> = { assume: 'map' };
export const FILE_OPTIONS: Shape<FileContractOptions> = { format: 'text' };
export const CUSTOM_OPTIONS: Shape<CustomContractOptions> = { reveal: 'flag' };
export const COMMAND_OPTIONS: Shape<CommandContractOptions> = {
  ...ENV_OPTIONS,
  timeoutSeconds: 'any',
  withoutSecrets: 'flag',
};
export const IMAGE_OPTIONS: Shape<ImageContractOptions> = {
  ...COMMAND_OPTIONS,
  engine: 'texts',
  image: 'text',
  hosts: 'texts',
};
