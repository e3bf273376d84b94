import type { EnvValue } from 'cdk8s-plus-28';
import { Construct } from 'constructs';
import { checkedOptions, checkedScope, noteUnknownOption } from './arguments';
import { ConfigBase } from './config-base';
import { ConfigFiles } from './config-files';
import { ConfigKey } from './config-key';
import { ConfigVariables } from './config-variables';
import { Projection } from './projection';
import { SecretConfig } from './secret-config';
import { Contract, IContractCheck, IContractFunction, toContract } from '../contracts/contract';
import { JsonObject } from '../data/json';
import { CHECKSUMS, RESTART_ON } from '../kubernetes/objects/annotations';
import { labelOf } from '../kubernetes/objects/manifest';
import { escapeExpansion } from '../kubernetes/resolve/expansion';
import { isPlainObject } from '../sources/plain-data';
import { stateOf } from '../store/app-state';
import { ConfigStore, storeOf } from '../store/config-store';
import { requireThisCopy } from '../store/copies';
import { enclosingObject, errorAt, withPlace } from '../store/place';
import { KeyPlaceholders } from '../store/placeholders';
import { pinLazyValues } from '../store/tokens';
import { Synthesis } from '../synthesis/synthesis';
import { describeType, Shape } from '../text/options';
import { quote } from '../text/printable';
import { envItem, resolvedText, withVariable } from '../wiring/env';
import { PodEditor } from '../wiring/pod-editor';
import { addPullSecret, requirePullSecret } from '../wiring/pull-secrets';
import { MountPlan } from '../wiring/volumes';

/** Properties for `PodConfig`. */
export interface PodConfigProps {
  /**
   * The name of the container to wire. It may be an init container.
   *
   * @default - the pod's only regular container
   */
  readonly container?: string;

  /**
   * The names of several containers, which are all wired alike. Give this or `container`.
   *
   * @default - `container` applies
   */
  readonly containers?: string[];

  /**
   * Variables, in this order. A string may use `$(VAR)`, and a number or a boolean becomes its text.
   * Each replaces a variable of its name that the container has.
   *
   * @default - none
   */
  readonly env?: { [name: string]: string | number | boolean | ConfigKey | EnvValue };

  /**
   * Configs whose keys all become variables. The later wins, and `env` wins over all.
   *
   * @default - none
   */
  readonly envFrom?: (ConfigBase | ConfigVariables)[];

  /**
   * What to mount, by path: a whole config, some of its files, one key as a file, or a projection of several.
   *
   * @default - none
   */
  readonly mounts?: { [path: string]: ConfigBase | ConfigFiles | ConfigKey | Projection };

  /**
   * The entry point, in place of any that the container has. A key becomes a variable and a `$(VAR)`.
   *
   * @default - the container's own
   */
  readonly command?: (string | ConfigKey)[];

  /**
   * Arguments, after those that the container has. A key becomes a variable and a `$(VAR)`.
   *
   * @default - none
   */
  readonly args?: (string | ConfigKey)[];

  /**
   * Secrets to pull the pod's images with. A change to one restarts nothing.
   *
   * @default - none
   */
  readonly imagePullSecrets?: SecretConfig[];

  /**
   * Configs that the app reads through the API, or that a flag names. An edit to any of their keys rolls the workload.
   *
   * @default - none
   */
  readonly restartOn?: ConfigBase[];

  /**
   * The app's own rules, such as its schema or its checker, by which synthesis judges what the container gets.
   *
   * @default - none
   */
  readonly contracts?: (Contract | IContractCheck | IContractFunction)[];

  /**
   * Whether the workload gets checksums. `false` applies to the whole workload, which is still checked.
   *
   * @default true
   */
  readonly checksums?: boolean;
}

/**
 * Wires config into one container, and has the workload roll when what it reads changes.
 *
 * Its scope is the workload: a cdk8s-plus construct of any version, or any `ApiObject`.
 */
export class PodConfig extends Construct {
  /** Text that reaches the container as it is, although it holds `$(NAME)` or `$$`. For `env`, `command` and `args`. */
  public static literal(text: string): string {
    if (typeof text !== 'string') throw new Error(`PodConfig.literal takes a string, not ${describeType(text)}.`);
    return escapeExpansion(text);
  }

  /**
   * @param scope The workload.
   * @param id A name that is unique in the scope.
   * @param props What its containers get.
   */
  constructor(scope: Construct, id: string, props: PodConfigProps = {}) {
    super(checkedScope(scope, id, 'PodConfig'), id);
    const wiring = withPlace(this, () => readProps(this, checkedOptions(this, props, POD_CONFIG_PROPS, 'PodConfig')));
    const texts = [...wiring.env.map(([, value]) => value), ...(wiring.command ?? []), ...wiring.args];
    const stores = new Set([
      ...texts.flatMap((value) => (value instanceof ConfigKey ? [value._store] : [])),
      ...wiring.envFrom.map((variables) => variables._store),
      ...wiring.mounts.flatMap(([, plan]) => plan.selections.map(({ store }) => store)),
      ...wiring.pullSecrets,
    ]);
    const apply = (pod: PodEditor): void => {
      [...stores, ...wiring.restartOn].forEach((store) => pod.requireSameNamespace(store));
      wire(pod, wiring, this);
    };
    const placeholders = stateOf(this, KeyPlaceholders);
    const inStrings = texts.flatMap((text) => (typeof text === 'string' ? placeholders.tracesIn(text) : []));
    const reads = [...stores, ...wiring.restartOn, ...inStrings.map(({ owner }) => storeOf(owner)!)];
    pinLazyValues(texts);
    Synthesis.of(this).addEdit(enclosingObject(this), { owner: this, reads, apply });
  }
}

/** The props, checked and copied. */
interface Wiring {
  /** Undefined stands for the pod's only regular container. */
  readonly containers: readonly (string | undefined)[];
  readonly restartOn: readonly ConfigStore[];
  readonly env: readonly [name: string, value: unknown][];
  readonly envFrom: readonly ConfigVariables[];
  readonly mounts: readonly [path: string, plan: MountPlan][];
  readonly command?: readonly unknown[];
  readonly args: readonly unknown[];
  readonly pullSecrets: readonly ConfigStore[];
  readonly checksums: boolean;
  readonly contracts: readonly Contract[];
}

/** What to write in place of a value that is not one of this library's, such as a cdk8s-plus ConfigMap. */
function adviceFor(value: unknown): string {
  const { resourceType, name } = (value ?? {}) as { resourceType?: string; name?: unknown };
  const isSecret = resourceType === 'secrets';
  if (value instanceof ConfigBase || (!isSecret && resourceType !== 'configmaps')) {
    return 'For an object that this library does not build, use Config.existing or SecretConfig.existing.';
  }
  const [className, given] = [isSecret ? 'SecretConfig' : 'Config', typeof name === 'string' ? quote(name) : '...'];
  return (
    `This is a cdk8s-plus ${isSecret ? 'Secret' : 'ConfigMap'}. Write ${className}.existing(chart, 'Id', { name: ${given} }) in its place, ` +
    `which is checksummed by its content if this app defines it, or build it with new ${className}(chart, 'Id', { sources: [Source.literals({ ... })] }).`
  );
}

const POD_CONFIG_PROPS: Shape<PodConfigProps> = {
  container: 'any',
  containers: 'texts',
  restartOn: 'list',
  env: 'map',
  envFrom: 'list',
  mounts: 'map',
  command: 'list',
  args: 'list',
  imagePullSecrets: 'list',
  checksums: 'flag',
  contracts: 'list',
};

function readProps(owner: Construct, props: PodConfigProps): Wiring {
  const {
    env = {},
    envFrom = [],
    mounts = {},
    command,
    args = [],
    imagePullSecrets = [],
    restartOn = [],
    contracts = [],
    container,
    containers,
  } = props;
  [env, envFrom, mounts, command ?? [], args, imagePullSecrets, restartOn, contracts]
    .flatMap(Object.values)
    .forEach(requireThisCopy);
  if (Array.isArray(container) || isPlainObject(container) || 'image' in Object(container)) {
    throw errorAt(
      owner,
      `"container" must be a string, not ${describeType(container)}. Give one name, or list several in "containers".`,
    );
  }
  if (containers && (container !== undefined || containers.length === 0)) {
    throw errorAt(
      owner,
      '"containers" must name at least one container, and cannot go with "container". Keep one of the two.',
    );
  }
  return {
    containers: containers ? [...new Set(containers)] : [container],
    restartOn: restartOn.map((config) => {
      if (!(config instanceof ConfigBase)) {
        throw errorAt(owner, `"restartOn" takes Configs and SecretConfigs. ${adviceFor(config)}`);
      }
      return config._store;
    }),
    checksums: props.checksums ?? true,
    contracts: contracts.map((contract) => toContract(contract)),
    env: Object.entries(env),
    command: command && [...command],
    args: [...args],
    envFrom: envFrom.map((source) => {
      const variables = source instanceof ConfigBase ? source.variables() : source;
      if (variables instanceof ConfigVariables) return variables;
      throw errorAt(
        owner,
        `"envFrom" takes a Config, a SecretConfig, or the variables() or withPrefix() of one. ${adviceFor(source)}`,
      );
    }),
    mounts: Object.entries(mounts).map(([path, source]) => {
      const view = source instanceof ConfigBase ? source.files() : source;
      if (view instanceof ConfigFiles || view instanceof ConfigKey || view instanceof Projection) {
        if (view instanceof Projection) view._notes.forEach((note) => noteUnknownOption(owner, note));
        return [path, view._plan];
      }
      throw errorAt(
        owner,
        `the mount at ${quote(path)} must be a Config, a SecretConfig, the files() or key() of one, or a Projection. ${adviceFor(source)}`,
      );
    }),
    pullSecrets: imagePullSecrets.map((secret) => {
      if (!(secret instanceof ConfigBase)) {
        throw errorAt(owner, `"imagePullSecrets" takes SecretConfigs. ${adviceFor(secret)}`);
      }
      requirePullSecret(secret._store);
      return secret._store;
    }),
  };
}

function wire(pod: PodEditor, wiring: Wiring, owner: Construct): void {
  const { env, envFrom, mounts, command, args } = wiring;
  wiring.pullSecrets.forEach((store) => addPullSecret(pod.spec, store));
  if (!wiring.checksums) pod.mark(CHECKSUMS, 'false');
  const isPodLevel =
    !command && env.length + envFrom.length + mounts.length + args.length + wiring.contracts.length === 0;
  for (const part of wiring.restartOn.flatMap(({ parts }) => parts)) {
    pod.addToMarker(RESTART_ON, labelOf({ kind: part.kind, name: part.writtenName }));
  }
  if (isPodLevel && wiring.containers[0] === undefined) return;
  wiring.containers.forEach((name) => wireContainer(pod, pod.container(name), wiring, owner));
}

function wireContainer(pod: PodEditor, container: JsonObject, wiring: Wiring, owner: Construct): void {
  const { env, envFrom, mounts, command, args } = wiring;
  pod.addContracts(container, wiring.contracts);
  for (const [name, value] of env) {
    pod.claim(container, `env ${name}`, owner);
    const item =
      value instanceof ConfigKey ? { name, valueFrom: value._valueFrom() } : envItem(name, value, pod.apiObject);
    container.env = withVariable(pod.listOf(container, 'env'), item);
  }
  pod.append(
    container,
    'envFrom',
    envFrom.flatMap((variables) => variables._envFrom()),
  );
  for (const [path, plan] of mounts) pod.mount(container, path, plan);

  const texts = (field: string, values: readonly unknown[]): string[] =>
    values.map((value, index) =>
      resolvedText(value instanceof ConfigKey ? value.toString() : value, `${field}[${index}]`, pod.apiObject),
    );
  if (command) {
    pod.claim(container, 'the command', owner);
    container.command = texts('command', command);
  }
  pod.append(container, 'args', texts('args', args));
}
