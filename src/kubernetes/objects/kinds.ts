import { Manifest } from './manifest';
import { FieldPath, valueAt } from '../../data/json';
import { quote } from '../../text/printable';

/**
 * What a change to the pod template does:
 * - `rolls`: the controller replaces the pods. Only these kinds get checksums.
 * - `next-run`: later Jobs use it.
 * - `new-pods`: running pods stay as they are.
 * - `frozen`: the API server refuses it.
 * - `pod`: there is no template, and the API server refuses nearly every change to the spec.
 */
export type UpdateBehaviour = 'rolls' | 'next-run' | 'new-pods' | 'frozen' | 'pod';

/** A kind of object that makes pods. */
export interface PodKind {
  readonly kind: string;
  /** Without it, the kind matches in any API group. */
  readonly groups?: readonly string[];
  /** Where the object with the pod's `metadata` and `spec` is. */
  readonly template: FieldPath;
  readonly onUpdate: UpdateBehaviour;
  /** A user registered it, so its path may be wrong. */
  readonly isCustom?: boolean;
  /** Earlier releases did not check this kind, and a warning must not fail a build that passed. */
  readonly warningsAreNotes?: boolean;
}

const TEMPLATE = ['spec', 'template'];

const KNOWN_KINDS: readonly PodKind[] = [
  { kind: 'Deployment', groups: ['apps', 'extensions'], template: TEMPLATE, onUpdate: 'rolls' },
  { kind: 'StatefulSet', groups: ['apps'], template: TEMPLATE, onUpdate: 'rolls' },
  { kind: 'DaemonSet', groups: ['apps', 'extensions'], template: TEMPLATE, onUpdate: 'rolls' },
  { kind: 'Rollout', groups: ['argoproj.io'], template: TEMPLATE, onUpdate: 'rolls' },
  { kind: 'DeploymentConfig', groups: ['apps.openshift.io', ''], template: TEMPLATE, onUpdate: 'rolls' },
  { kind: 'Service', groups: ['serving.knative.dev'], template: TEMPLATE, onUpdate: 'rolls' },
  { kind: 'ReplicaSet', groups: ['apps', 'extensions'], template: TEMPLATE, onUpdate: 'new-pods' },
  { kind: 'ReplicationController', groups: [''], template: TEMPLATE, onUpdate: 'new-pods' },
  { kind: 'CronJob', groups: ['batch'], template: ['spec', 'jobTemplate', ...TEMPLATE], onUpdate: 'next-run' },
  // https://github.com/kedacore/keda/blob/main/apis/keda/v1alpha1/scaledjob_types.go
  {
    kind: 'ScaledJob',
    groups: ['keda.sh'],
    template: ['spec', 'jobTargetRef', 'template'],
    onUpdate: 'next-run',
    warningsAreNotes: true,
  },
  { kind: 'Job', groups: ['batch'], template: TEMPLATE, onUpdate: 'frozen' },
  { kind: 'Pod', groups: [''], template: [], onUpdate: 'pod' },
];

export function findPodKind(group: string, kind: string, custom: readonly PodKind[] = []): PodKind | undefined {
  const matches = (known: PodKind): boolean => known.kind === kind && (known.groups?.includes(group) ?? true);
  return custom.find(matches) ?? KNOWN_KINDS.find(matches);
}

export function lacksPodSpec({ json }: Manifest, { template, isCustom = false }: PodKind): boolean {
  return isCustom && valueAt(json, [...template, 'spec', 'containers']) === undefined;
}

/** A custom resource that holds a pod template. */
export interface WorkloadKind {
  /** The resource's `kind`, such as `CloneSet`. */
  readonly kind: string;

  /** The dotted path of the object that holds the pod's `metadata` and `spec`, such as `spec.template`. */
  readonly podTemplatePath: string;

  /**
   * The resource's API group, such as `apps.kruise.io`.
   *
   * @default - any group
   */
  readonly apiGroup?: string;

  /**
   * Whether its controller replaces pods when the template changes. If not, it is checked and gets no checksums.
   *
   * @default true
   */
  readonly rolls?: boolean;
}

export function customPodKind({ kind, podTemplatePath, apiGroup, rolls = true }: WorkloadKind): PodKind {
  if (!kind || !/^[\w-]+(\.[\w-]+)*$/.test(podTemplatePath ?? '')) {
    throw new Error(
      `Workload kind ${quote(String(kind))} needs a name and the dotted path of its pod template, such as "spec.template".`,
    );
  }
  return {
    kind,
    groups: apiGroup === undefined ? undefined : [apiGroup],
    template: podTemplatePath.split('.').map((step) => (/^\d+$/.test(step) ? Number(step) : step)),
    isCustom: true,
    onUpdate: rolls ? 'rolls' : 'new-pods',
  };
}
