import type { EnvValue } from 'cdk8s-plus-28';
import { Construct } from 'constructs';
import { checkedOptions, checkedScope, noteUnknownOption } from './arguments';
import { ConfigBase } from './config-base';
import { ConfigFiles } from './config-files';
import { ConfigKey } from './config-key';
import { ConfigVariables } from './config-variables';
import { Projection } from './projection';
import { SecretConfig } from './secret-config';
import { CHECKSUMS } from '../kubernetes/annotations';
import { escapeExpansion } from '../kubernetes/expansion';
import { ConfigStore } from '../store/config-store';
import { KeyPlaceholders } from '../store/key-references';
import { enclosingObject, errorAt } from '../store/place';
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
   * Variables, in this order. A string may use `$(VAR)`. One replaces a variable of its name that the container has.
   *
   * @default - none
   */
  readonly env?: { [name: string]: string | ConfigKey | EnvValue };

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

  constructor(scope: Construct, id: string, props: PodConfigProps = {}) {
    super(checkedScope(scope, id, 'PodConfig'), id);
    const wiring = readProps(this, checkedOptions(this, props, POD_CONFIG_PROPS, 'PodConfig'));
    const texts = [...wiring.env.map(([, value]) => value), ...(wiring.command ?? []), ...wiring.args];
    const stores = new Set([
      ...texts.flatMap((value) => (value instanceof ConfigKey ? [value._store] : [])),
      ...wiring.envFrom.map((variables) => variables._store),
      ...wiring.mounts.flatMap(([, plan]) => plan.selections.map(({ store }) => store)),
      ...wiring.pullSecrets,
    ]);
    const apply = (pod: PodEditor): void => {
      stores.forEach((store) => pod.requireSameNamespace(store));
      wire(pod, wiring, this);
    };
    const inTemplates = texts.flatMap((text) =>
      typeof text === 'string'
        ? KeyPlaceholders.of(this)
            .tracesIn(text)
            .map(({ store }) => store)
        : [],
    );
    Synthesis.of(this).addEdit(enclosingObject(this), { owner: this, apply }, [...stores, ...inTemplates]);
  }
}

/** The props, checked and copied. */
interface Wiring {
  readonly container?: string;
  readonly env: readonly [name: string, value: unknown][];
  readonly envFrom: readonly ConfigVariables[];
  readonly mounts: readonly [path: string, plan: MountPlan][];
  readonly command?: readonly unknown[];
  readonly args: readonly unknown[];
  readonly pullSecrets: readonly ConfigStore[];
  readonly checksums: boolean;
}

const FOREIGN_ADVICE = 'For an object that this library does not build, use Config.existing or SecretConfig.existing.';

const POD_CONFIG_PROPS: Shape<PodConfigProps> = {
  container: 'text',
  env: 'map',
  envFrom: 'list',
  mounts: 'map',
  command: 'list',
  args: 'list',
  imagePullSecrets: 'list',
  checksums: 'any',
};

function readProps(owner: Construct, props: PodConfigProps): Wiring {
  const { env = {}, envFrom = [], mounts = {}, command, args = [], imagePullSecrets = [] } = props;
  return {
    container: props.container,
    checksums: props.checksums ?? true,
    env: Object.entries(env),
    command: command && [...command],
    args: [...args],
    envFrom: envFrom.map((source) => {
      const variables = source instanceof ConfigBase ? source.variables() : source;
      if (variables instanceof ConfigVariables) return variables;
      throw errorAt(
        owner,
        `"envFrom" takes a Config, a SecretConfig, or the variables() or withPrefix() of one. ${FOREIGN_ADVICE}`,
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
        `the mount at ${quote(path)} must be a Config, a SecretConfig, the files() or key() of one, or a Projection. ${FOREIGN_ADVICE}`,
      );
    }),
    pullSecrets: imagePullSecrets.map((secret) => {
      if (!(secret instanceof ConfigBase)) {
        throw errorAt(owner, `"imagePullSecrets" takes SecretConfigs. ${FOREIGN_ADVICE}`);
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
  const isPodLevel = !command && env.length + envFrom.length + mounts.length + args.length === 0;
  if (isPodLevel && wiring.container === undefined) return;

  const container = pod.container(wiring.container);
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
