import { isVersioned } from './deploy-tools';
import { listsPatternFor } from './mirrors';
import { listAt, objectAt, textAt, valueAt } from '../../data/json';
import { annotationsOn, ConfigObject } from '../objects/config-object';
import { annotationOf, ANNOTATIONS, labelOf, Manifest, mayShareNamespace } from '../objects/manifest';
import { referencesOf, volumeReferences } from '../objects/pod';
import { podAnnotationsOf, Workload } from '../objects/workload';

// Tools that take a rollout over. A row only recognises the tool: what it then does to the pods is not modelled.

/** Words for the mark that shows the tool, or nothing. */
type Mark = string | false | undefined;

/** A change to a ConfigMap or a Secret. */
export interface Edit {
  readonly object: ConfigObject;
  readonly keys: readonly string[];
  /** Whether the pod spec names the object. */
  readonly isReferenced: boolean;
  /** Whether one of the keys reaches a container. */
  readonly reachesPod: boolean;
}

interface Delegate {
  readonly tool: string;
  /** The kinds of workload that it acts on. The default is any. */
  readonly kinds?: readonly string[];
  /** Whether it decides what a new pod template does. `others` are the manifests that `pointsAtWorkloads` picks. */
  rollsOut?(workload: Workload, others: readonly Manifest[]): Mark;
  /** Whether it acts on an edit to an object that the pod spec names. */
  watches?(workload: Workload, edit: Edit, others: readonly Manifest[]): Mark;
  /** The same for an object that the workload's annotations name, which it need not read. */
  watchesByName?(workload: Workload, object: ConfigObject): Mark;
}

const APPS = ['Deployment', 'DaemonSet', 'StatefulSet'];
const RELOADER = 'reloader.stakater.com';
const WAVE = 'wave.pusher.com';
const FLAGGER_SECRETS = /^(Opaque|kubernetes\.io\/(basic-auth|ssh-auth|tls))$/;

const DELEGATES: readonly Delegate[] = [
  // https://github.com/fluxcd/flagger/blob/main/pkg/canary/config_tracker.go
  {
    tool: 'Flagger',
    kinds: ['Deployment', 'DaemonSet', 'Service'],
    rollsOut: canaryOf,
    watches: (workload, { object, keys }, others) =>
      workload.kind !== 'Service' &&
      keys.some((key) => object.entries.get(key)?.field !== 'binaryData') &&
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
    kinds: [...APPS, 'Rollout', 'DeploymentConfig', 'Job', 'CronJob'],
    watches: (workload, { object }) =>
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
    kinds: [...APPS, 'Job', 'Pod'],
    watches: (_, { object }) =>
      isVersioned(object.manifest) && `the annotation kapp.k14s.io/versioned on ${labelOf(object)}`,
  },
  // https://github.com/wave-k8s/wave/blob/master/pkg/core/children.go
  {
    tool: 'Wave',
    kinds: APPS,
    watches: (workload, { object, reachesPod }) =>
      (reachesPod || isWholeVolume(workload, object)) && switchedOn(workload, `${WAVE}/update-on-config-change`),
    watchesByName: (workload, { kind, name, namespace }) => {
      const list = `${WAVE}/extra-${kind.toLowerCase()}s`;
      const isListed = annotationOf(workload, list)
        ?.split(',')
        .some((each) => each === name || each === `${namespace}/${name}`);
      return isListed && switchedOn(workload, `${WAVE}/update-on-config-change`) && `the annotation ${list}`;
    },
  },
  // https://github.com/hashicorp/vault-secrets-operator/tree/main/api/v1beta1, the type RolloutRestartTarget
  {
    tool: 'The Vault Secrets Operator',
    watches: ({ kind, name }, { object: { producer } }) =>
      listAt(producer?.manifest.json, ['spec', 'rolloutRestartTargets']).some(
        (target) => textAt(target, ['name']) === name && textAt(target, ['kind'])?.replace('argo.', '') === kind,
      ) && `the rolloutRestartTargets of ${labelOf(producer!.manifest)}`,
  },
  // https://github.com/DopplerHQ/kubernetes-operator/blob/main/controllers/dopplersecret_controller_deployments.go
  { tool: 'Doppler', kinds: ['Deployment'], watches: ownSecrets('secrets.doppler.com', 'reload') },
  // https://github.com/Infisical/kubernetes-operator/blob/main/internal/controllerhelpers/controllerhelpers.go
  { tool: 'Infisical', kinds: APPS, watches: ownSecrets('secrets.infisical.com', 'auto-reload') },
  // https://github.com/1Password/onepassword-operator/blob/main/pkg/onepassword/secret_update_handler.go
  {
    tool: '1Password',
    kinds: ['Deployment'],
    watches: (workload, { object: { producer } }) => {
      const mark = 'operator.1password.io/auto-restart';
      if (!producer || !['onepassword.com', 'apps'].includes(producer.manifest.group)) return undefined;
      return switchedOn(annotationOf(producer.manifest, mark) ? producer.manifest : workload, mark);
    },
  },
];

/** The resources that hand a workload to a tool by naming it. */
export function pointsAtWorkloads({ group, kind }: Manifest): boolean {
  return (group === 'flagger.app' && kind === 'Canary') || (group === 'rollouts.kruise.io' && kind === 'Rollout');
}

/** Whether a tool may watch objects that the workload does not read. */
export function namesObjects(workload: Workload): boolean {
  const annotations = { ...objectAt(workload.json, ANNOTATIONS), ...podAnnotationsOf(workload) };
  return Object.keys(annotations).some(
    (name) => name.endsWith(`.${RELOADER}/reload`) || name.startsWith(`${WAVE}/extra-`),
  );
}

/** Which tool decides what a new pod template does, and the mark that shows it. */
export function whoRollsOut(workload: Workload, others: readonly Manifest[]): string | undefined {
  return firstDelegate(workload, ({ rollsOut }) => rollsOut?.(workload, others));
}

/** Which tool acts on a change to the object, and the mark that shows it. */
export function whoWatches(workload: Workload, edit: Edit, others: readonly Manifest[]): string | undefined {
  return firstDelegate(
    workload,
    ({ watches, watchesByName }) =>
      watchesByName?.(workload, edit.object) || (edit.isReferenced && watches?.(workload, edit, others)),
  );
}

function firstDelegate({ kind }: Workload, markOf: (delegate: Delegate) => Mark): string | undefined {
  for (const delegate of DELEGATES) {
    const mark = (delegate.kinds?.includes(kind) ?? true) && markOf(delegate);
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
  if (annotationsOn(object)[`${RELOADER}/ignore`] === 'true') return [];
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

/** Whether a `configMap` or `secret` volume holds the object, as opposed to a projected one. */
function isWholeVolume({ pod }: Workload, object: ConfigObject): boolean {
  return pod.volumes.some(
    (volume) => !volume.projected && volumeReferences(volume).some((ref) => labelOf(ref) === labelOf(object)),
  );
}

/** For an operator that restarts the annotated readers of its own Secrets. It does not look at init containers. */
function ownSecrets(group: string, annotation: string): Delegate['watches'] {
  return (workload, { object }) => {
    const main = workload.pod.containers.filter(({ role }) => role === 'main');
    const isInEnv = referencesOf({ ...workload.pod, volumes: [] }, main).some(
      (ref) => labelOf(ref) === labelOf(object),
    );
    const isUsed = isInEnv || isWholeVolume(workload, object);
    return object.producer?.manifest.group === group && isUsed && switchedOn(workload, `${group}/${annotation}`);
  };
}
