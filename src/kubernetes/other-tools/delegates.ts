import { isVersioned } from './deploy-tools';
import { listsPatternFor } from './mirrors';
import { listAt, objectAt, textAt, valueAt } from '../../data/json';
import { annotationsOn, ConfigObject } from '../objects/config-object';
import { annotationOf, ANNOTATIONS, labelOf, Manifest, mayShareNamespace } from '../objects/manifest';
import { podAnnotationsOf, Workload } from '../objects/workload';

// Tools that take a rollout over. A row only recognises the tool: what it then does to the pods is not modelled.

/** Words for the mark that shows the tool, or nothing. */
type Mark = string | false | undefined;

interface Delegate {
  readonly tool: string;
  /** Whether it decides what a new pod template does. `others` are the manifests that `pointsAtWorkloads` picks. */
  rollsOut?(workload: Workload, others: readonly Manifest[]): Mark;
  /** Whether it acts on a change to any key of an object that the workload reads. */
  watches?(workload: Workload, object: ConfigObject, others: readonly Manifest[]): Mark;
  /** The same for an object that the workload's annotations name, which it need not read. */
  watchesByName?(workload: Workload, object: ConfigObject): Mark;
}

const RELOADER = 'reloader.stakater.com';
const RELOADER_KINDS = ['Deployment', 'DaemonSet', 'StatefulSet', 'Rollout', 'DeploymentConfig', 'Job', 'CronJob'];
const FLAGGER_SECRETS = /^(Opaque|kubernetes\.io\/(basic-auth|ssh-auth|tls))$/;

const DELEGATES: readonly Delegate[] = [
  // https://github.com/fluxcd/flagger/blob/main/pkg/canary/config_tracker.go
  {
    tool: 'Flagger',
    rollsOut: canaryOf,
    watches: (workload, object, others) =>
      ['Deployment', 'DaemonSet'].includes(workload.kind) &&
      FLAGGER_SECRETS.test(object.type ?? object.producer?.product.type ?? 'Opaque') &&
      !textAt(annotationsOn(object), ['flagger.app/config-tracking'])?.startsWith('disable') &&
      canaryOf(workload, others),
  },
  // https://github.com/openkruise/kruise/tree/master/apis/apps/v1alpha1, the update strategy of each kind
  // https://github.com/openkruise/rollouts/blob/master/api/v1beta1/rollout_types.go
  {
    tool: 'OpenKruise',
    rollsOut: (workload, others) =>
      workload.group === 'apps.kruise.io'
        ? `the API group ${workload.group}, and its spec.updateStrategy`
        : pointerTo(workload, others, 'rollouts.kruise.io', ['workloadRef'], ['objectRef', 'workloadRef']),
  },
  // https://github.com/stakater/Reloader/blob/master/pkg/common/common.go
  {
    tool: 'Reloader',
    watches: (workload, object) =>
      reloaderMarks(workload, object)
        .map(({ search, auto, autoForKind }) =>
          search.value === 'true' && annotationsOn(object)[`${RELOADER}/match`] === 'true'
            ? search
            : [auto, autoForKind].find(({ value = '' }) => /^(1|t|true)$/i.test(value)),
        )
        .find(Boolean)?.mark,
    watchesByName: (workload, object) =>
      reloaderMarks(workload, object).find(({ list, name }) => listsPatternFor(list.value, name))?.list.mark,
  },
  // https://github.com/carvel-dev/kapp/blob/develop/pkg/kapp/diff/change_set_with_versioned_rs.go
  {
    tool: 'kapp',
    watches: (_, object) =>
      isVersioned(object.manifest) && `the annotation kapp.k14s.io/versioned on ${labelOf(object)}`,
  },
  // https://github.com/wave-k8s/wave/blob/master/pkg/core/types.go
  { tool: 'Wave', watches: (workload) => switchedOn(workload, 'wave.pusher.com/update-on-config-change') },
  // https://github.com/hashicorp/vault-secrets-operator/tree/main/api/v1beta1, the type RolloutRestartTarget
  {
    tool: 'The Vault Secrets Operator',
    watches: ({ kind, name }, { producer }) =>
      listAt(producer?.manifest.json, ['spec', 'rolloutRestartTargets']).some(
        (target) => textAt(target, ['name']) === name && textAt(target, ['kind'])?.replace('argo.', '') === kind,
      ) && `the rolloutRestartTargets of ${labelOf(producer!.manifest)}`,
  },
  // https://github.com/DopplerHQ/kubernetes-operator/blob/main/README.md
  restartsForOwnSecrets('Doppler', 'secrets.doppler.com', 'secrets.doppler.com/reload'),
  // https://github.com/Infisical/kubernetes-operator/blob/main/internal/controllerhelpers/controllerhelpers.go
  restartsForOwnSecrets('Infisical', 'secrets.infisical.com', 'secrets.infisical.com/auto-reload'),
  // https://github.com/1Password/onepassword-operator/blob/main/USAGEGUIDE.md#configuring-automatic-rolling-restarts-of-deployments
  restartsForOwnSecrets('1Password', 'onepassword.com', 'operator.1password.io/auto-restart'),
];

/** The resources that hand a workload to a tool by naming it. */
export function pointsAtWorkloads({ group, kind }: Manifest): boolean {
  return (group === 'flagger.app' && kind === 'Canary') || (group === 'rollouts.kruise.io' && kind === 'Rollout');
}

/** Whether a tool may watch objects that the workload does not read. */
export function namesObjects(workload: Workload): boolean {
  const annotations = { ...objectAt(workload.json, ANNOTATIONS), ...podAnnotationsOf(workload) };
  return Object.keys(annotations).some((name) => name.endsWith(`.${RELOADER}/reload`));
}

/** Which tool decides what a new pod template does, and the mark that shows it. */
export function whoRollsOut(workload: Workload, others: readonly Manifest[]): string | undefined {
  return firstDelegate(({ rollsOut }) => rollsOut?.(workload, others));
}

/** Which tool acts on a change to the object, and the mark that shows it. */
export function whoWatches(
  workload: Workload,
  object: ConfigObject,
  isRead: boolean,
  others: readonly Manifest[],
): string | undefined {
  return firstDelegate(
    ({ watches, watchesByName }) =>
      watchesByName?.(workload, object) || (isRead && watches?.(workload, object, others)),
  );
}

function firstDelegate(markOf: (delegate: Delegate) => Mark): string | undefined {
  for (const delegate of DELEGATES) {
    const mark = markOf(delegate);
    if (mark) return `${delegate.tool} decides on the rollout: see ${mark}`;
  }
  return undefined;
}

function canaryOf(workload: Workload, others: readonly Manifest[]): Mark {
  return pointerTo(workload, others, 'flagger.app', ['targetRef']);
}

/** The resource of this API group that names the workload at one of the paths in its spec. */
function pointerTo(workload: Workload, others: readonly Manifest[], group: string, ...paths: string[][]): Mark {
  const names = ({ json }: Manifest, path: readonly string[]): boolean => {
    const field = (name: string): string | undefined => textAt(json, ['spec', ...path, name]);
    const isInGroup = field('apiVersion')?.startsWith(`${workload.group}/`) ?? true;
    return field('kind') === workload.kind && field('name') === workload.name && isInGroup;
  };
  const pointer = others.find(
    (other) =>
      other.group === group &&
      mayShareNamespace(other.namespace, workload.namespace) &&
      valueAt(other.json, ['spec', 'disabled']) !== true &&
      paths.some((path) => names(other, path)),
  );
  return pointer && labelOf(pointer);
}

/** Reloader's annotations that bear on the object that is called `name`. */
type ReloaderMarks = { name: string } & Record<
  'list' | 'search' | 'auto' | 'autoForKind',
  { mark: string; value?: string }
>;

/** Reloader watches the object, and also the SecretProviderClass that a Secret comes from. */
function reloaderMarks(workload: Workload, object: ConfigObject): ReloaderMarks[] {
  if (!RELOADER_KINDS.includes(workload.kind) || annotationsOn(object)[`${RELOADER}/ignore`] === 'true') return [];
  const watched = object.producer?.product.needsMount ? [object, object.producer.manifest] : [object];
  return watched.flatMap(({ kind, name }) => {
    const prefix = kind.toLowerCase();
    const names = [
      `${prefix}.${RELOADER}/reload`,
      `${RELOADER}/search`,
      `${RELOADER}/auto`,
      `${prefix}.${RELOADER}/auto`,
    ];
    // It reads the pod template's annotations only if the workload has none of these.
    const annotations = [objectAt(workload.json, ANNOTATIONS), podAnnotationsOf(workload)].find((map) =>
      names.some((each) => each in map),
    );
    const excluded = annotationOf(workload, `${prefix.replace(/s$/, 'se')}s.exclude.${RELOADER}/reload`)?.split(',');
    if (!annotations || excluded?.some((each) => each.trim() === name)) return [];
    const [list, search, auto, autoForKind] = names.map((each) => ({
      mark: `the annotation ${each}`,
      value: textAt(annotations, [each]),
    }));
    return { name, list, search, auto, autoForKind };
  });
}

function switchedOn(manifest: Manifest, annotation: string): Mark {
  return annotationOf(manifest, annotation) === 'true' && `the annotation ${annotation}`;
}

/** An operator that restarts the annotated readers of the Secrets that it makes from resources of `group`. */
function restartsForOwnSecrets(tool: string, group: string, annotation: string): Delegate {
  return {
    tool,
    watches: (workload, { producer }) => producer?.manifest.group === group && switchedOn(workload, annotation),
  };
}
