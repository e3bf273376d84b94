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

/** `CheckOptions`, validated. */
export interface Settings extends Cluster {
  readonly severities: Readonly<Record<string, Severity>>;
  readonly ignore: readonly IgnoredRule[];
  readonly warningsAsErrors: boolean;
  readonly strict: boolean;
  /** Whether advice should name flags, and not the options of a `ConfigPolicy`. */
  readonly onCommandLine: boolean;
}

export const CHECK_OPTIONS: Shape<CheckOptions> = {
  kubernetesVersion: 'any',
  rules: 'map',
  ignore: { listOf: { rule: 'text', resource: 'text' } },
  externalObjects: 'texts',
  warningsAsErrors: 'flag',
  strict: 'flag',
  workloadKinds: { listOf: { kind: 'text', podTemplatePath: 'text', apiGroup: 'text', rolls: 'flag' } },
  objectProducers: {
    listOf: {
      kind: 'text',
      apiGroup: 'text',
      produces: 'text',
      namePath: 'text',
      namePattern: 'text',
      keysPath: 'text',
    },
  },
};

export function toSettings(options: CheckOptions, onCommandLine = false): Settings {
  const {
    kubernetesVersion,
    rules = {},
    ignore = [],
    externalObjects = [],
    warningsAsErrors = false,
    strict = false,
    workloadKinds = [],
    objectProducers = [],
  } = options;
  [...Object.keys(rules), ...ignore.map(({ rule }) => String(rule))].forEach(ruleNamed);
  for (const severity of Object.values(rules)) {
    if (!Object.values(Severity).includes(severity)) {
      throw new Error(`${quote(String(severity))} is not a severity. Use "error", "warning", "note" or "off".`);
    }
  }
  [...externalObjects, ...ignore.map((ignored) => ignored.resource)].forEach(requireSelector);
  return {
    customProducers: objectProducers.map(customProducer),
    version: kubernetesVersion === undefined ? DEFAULT_VERSION : parseVersion(kubernetesVersion),
    isVersionGiven: kubernetesVersion !== undefined,
    severities: { ...DEFAULT_SEVERITIES, ...rules },
    customKinds: workloadKinds.map(customPodKind),
    ignore,
    externalObjects,
    warningsAsErrors,
    strict,
    onCommandLine,
  };
}
