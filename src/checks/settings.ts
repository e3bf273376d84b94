import { Severity } from './rule';
import { DEFAULT_SEVERITIES, ruleNamed } from './rules';
import { customPodKind, WorkloadKind } from '../kubernetes/objects/kinds';
import { requireSelector } from '../kubernetes/objects/manifest';
import { customProducer, ObjectProducer } from '../kubernetes/other-tools/producers';
import { Cluster } from '../kubernetes/resolve/resolver';
import { DEFAULT_VERSION, parseVersion } from '../kubernetes/values/version';
import { Shape } from '../text/options';
import { quote } from '../text/printable';

/** One rule, silenced for one object. */
export interface IgnoredRule {
  /** The rule's name, such as `missing-object`. */
  readonly rule: string;

  /** `Kind/name` or `namespace/Kind/name`: the workload, or the ConfigMap or Secret that the finding is about. */
  readonly resource: string;
}

/** How manifests are resolved and checked. */
export interface CheckOptions {
  /**
   * The version of the cluster, such as `1.32`. It decides which variable names are valid.
   *
   * @default '1.28'
   */
  readonly kubernetesVersion?: string;

  /**
   * Severities by rule name.
   *
   * @default - each rule's own
   */
  readonly rules?: { [rule: string]: Severity };

  /**
   * Rules to silence for single objects.
   *
   * @default - none
   */
  readonly ignore?: IgnoredRule[];

  /**
   * ConfigMaps and Secrets that exist elsewhere, as `Kind/name` or `namespace/Kind/name`. Each part may be a glob.
   *
   * @default - none
   */
  readonly externalObjects?: string[];

  /**
   * Whether every warning counts as an error.
   *
   * @default false
   */
  readonly warningsAsErrors?: boolean;

  /**
   * Whether every finding counts as an error, notes included. An upgrade may then fail a build that passed.
   *
   * @default false
   */
  readonly strict?: boolean;

  /**
   * Custom resources to treat as workloads.
   *
   * @default - the built-in kinds, Argo Rollout, OpenShift DeploymentConfig and Knative Service
   */
  readonly workloadKinds?: WorkloadKind[];

  /**
   * Custom resources whose controller makes a Secret or a ConfigMap.
   *
   * @default - those of External Secrets, Sealed Secrets, cert-manager, Vault and the others that the manual lists
   */
  readonly objectProducers?: ObjectProducer[];
}

/** The settings that a `ConfigPolicy`, the flags and the settings file have in common. */
export interface SettingValues extends CheckOptions {
  readonly sealedSecretChecksums?: boolean;
}

/** The part of JSON Schema that describes a setting. */
export interface Schema {
  readonly type: 'boolean' | 'string' | 'array' | 'object';
  readonly description?: string;
  readonly enum?: readonly string[];
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly propertyNames?: Schema;
  readonly additionalProperties?: Schema | false;
}

export interface Setting {
  /** Every command takes the flags about the `cluster`, and asks for the others. */
  readonly topic: 'cluster' | 'findings' | 'checksums';
  /** For `--help`, and for editors. */
  readonly description: string;
  readonly schema: Schema;
  /** The flag of a list or a map is repeatable. One with `=` in its argument takes a pair. */
  readonly flag: string;
  /** The list item that a flag's pair stands for. */
  fromPair?(name: string, value: string): object;
}

const TEXT: Schema = { type: 'string' };
const BOOLEAN: Schema = { type: 'boolean' };
const RULE_NAME: Schema = { type: 'string', enum: Object.keys(DEFAULT_SEVERITIES).sort() };

/** Every setting. The props that are checked, the flags, the settings file and its JSON Schema all follow from this. */
export const SETTINGS: { readonly [Name in keyof SettingValues]-?: Setting } = {
  rules: {
    topic: 'findings',
    description: 'set a rule to error, warning, note or off',
    schema: {
      type: 'object',
      propertyNames: RULE_NAME,
      additionalProperties: { ...TEXT, enum: Object.values(Severity) },
    },
    flag: '--rule <rule=severity>',
  },
  ignore: {
    topic: 'findings',
    description: 'silence a rule for one object',
    schema: listOf({ rule: RULE_NAME, resource: TEXT }),
    flag: '--ignore <rule=Kind/name>',
    fromPair: (rule, resource) => ({ rule, resource }),
  },
  warningsAsErrors: {
    topic: 'findings',
    description: 'count every warning as an error',
    schema: BOOLEAN,
    flag: '--warnings-as-errors',
  },
  strict: {
    topic: 'findings',
    description: 'count every finding as an error, notes included',
    schema: BOOLEAN,
    flag: '--strict',
  },
  sealedSecretChecksums: {
    topic: 'checksums',
    description: "roll a SealedSecret's readers when its ciphertext changes",
    schema: BOOLEAN,
    flag: '--sealed-secret-checksums',
  },
  externalObjects: {
    topic: 'cluster',
    description: 'a ConfigMap or Secret that exists elsewhere; it may be a glob',
    schema: { type: 'array', items: TEXT },
    flag: '--external <Kind/name>',
  },
  kubernetesVersion: {
    topic: 'cluster',
    description: `the cluster's version (default: 1.${DEFAULT_VERSION})`,
    schema: TEXT,
    flag: '--kubernetes-version <version>',
  },
  workloadKinds: {
    topic: 'cluster',
    description: 'a custom resource, and the path of its pod template',
    schema: listOf({ kind: TEXT, podTemplatePath: TEXT }, { apiGroup: TEXT, rolls: BOOLEAN }),
    flag: '--workload-kind <Kind[.group]=path>',
    fromPair: (type, podTemplatePath) => ({ ...kindAndGroup(type), podTemplatePath }),
  },
  objectProducers: {
    topic: 'cluster',
    description:
      "a custom resource that makes a Secret, and the path of that Secret's name or a pattern such as {metadata.name}-login",
    schema: listOf(
      { kind: TEXT },
      {
        apiGroup: TEXT,
        produces: { ...TEXT, enum: ['Secret', 'ConfigMap'] },
        namePath: TEXT,
        namePattern: TEXT,
        keysPath: TEXT,
      },
    ),
    flag: '--object-producer <Kind[.group]=[ConfigMap:]path>',
    fromPair(type, target) {
      const [name, produces] = target.split(':').reverse();
      return { ...kindAndGroup(type), produces, [name.includes('{') ? 'namePattern' : 'namePath']: name };
    },
  },
};

export const SETTING_OPTIONS = shapeOf(
  Object.entries(SETTINGS).map(([name, { schema }]) => [name, schema]),
) as Shape<SettingValues>;

const { sealedSecretChecksums: _, ...checkOptions } = SETTING_OPTIONS;
export const CHECK_OPTIONS: Shape<CheckOptions> = checkOptions;

/** The values, validated, with what follows from them. */
export interface Settings extends Cluster, Omit<SettingValues, keyof Cluster> {
  readonly severities: Readonly<Record<string, Severity>>;
  /** Whether advice should name flags, and not the options of a `ConfigPolicy`. */
  readonly onCommandLine: boolean;
}

export function toSettings(values: SettingValues, onCommandLine = false): Settings {
  const { kubernetesVersion, rules = {}, ignore = [], externalObjects = [] } = values;
  [...Object.keys(rules), ...ignore.map(({ rule }) => String(rule))].forEach(ruleNamed);
  for (const severity of Object.values(rules)) {
    if (!Object.values(Severity).includes(severity)) {
      throw new Error(`${quote(String(severity))} is not a severity. Use "error", "warning", "note" or "off".`);
    }
  }
  [...externalObjects, ...ignore.map(({ resource }) => resource)].forEach(requireSelector);
  return {
    ...values,
    externalObjects,
    customProducers: values.objectProducers?.map(customProducer) ?? [],
    version: kubernetesVersion === undefined ? DEFAULT_VERSION : parseVersion(kubernetesVersion),
    isVersionGiven: kubernetesVersion !== undefined,
    severities: { ...DEFAULT_SEVERITIES, ...rules },
    customKinds: values.workloadKinds?.map(customPodKind) ?? [],
    onCommandLine,
  };
}

/** The values of the settings file, overridden by flags or props. Lists and maps keep the file's other items. */
export function overridden(base: SettingValues, overrides: SettingValues): SettingValues {
  const values = Object.entries(SETTINGS).map(([name, { schema }]) => {
    const [low, high] = [base, overrides].map((layer) => layer[name as keyof SettingValues] as object | undefined);
    if (low === undefined || high === undefined) return [name, high ?? low];
    // Of two items about one kind of resource, the first counts.
    if (schema.type === 'array') return [name, [high, low].flat()];
    return [name, schema.type === 'object' ? { ...low, ...high } : high];
  });
  return Object.fromEntries(values);
}

function listOf(required: Record<string, Schema>, optional: Record<string, Schema> = {}): Schema {
  const properties = { ...required, ...optional };
  return {
    type: 'array',
    items: { type: 'object', properties, required: Object.keys(required), additionalProperties: false },
  };
}

/** The same types, as the reader of a construct's props takes them. */
function shapeOf(schemas: [name: string, schema: Schema][]): Shape<Record<string, unknown>> {
  const types = { boolean: 'flag', string: 'text', array: 'texts', object: 'map' } as const;
  return Object.fromEntries(
    schemas.map(([name, { type, items }]) => [
      name,
      items?.properties ? { listOf: shapeOf(Object.entries(items.properties)) } : types[type],
    ]),
  );
}

/** `ScaledJob.keda.sh`, as kubectl writes a type. */
function kindAndGroup(type: string): { kind: string; apiGroup?: string } {
  const [kind, ...group] = type.split('.');
  return { kind, apiGroup: group.join('.') || undefined };
}
