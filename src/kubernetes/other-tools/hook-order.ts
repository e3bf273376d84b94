import { ARGO, hookOf, isDeletedAfterUse } from './deploy-tools';
import { annotationOf, Manifest } from '../objects/manifest';

// Whether config exists at the moment at which Helm or Argo CD starts its reader.

/** The phase in which Helm applies whatever is not a hook. */
const INSTALL = 'install';

/** For each phase of Helm, the phases that have certainly run before it. */
const HELM_PHASES: Readonly<Record<string, readonly string[]>> = {
  'pre-install': [],
  [INSTALL]: ['pre-install'],
  'post-install': ['pre-install', INSTALL],
  'post-upgrade': ['pre-install', INSTALL, 'post-install', 'pre-upgrade'],
  'post-rollback': ['pre-install', INSTALL, 'post-install', 'pre-rollback'],
  'post-delete': ['pre-install', 'post-install', 'pre-delete'],
};

/** The phases of one sync, in order, each with the Helm hooks that Argo CD runs in it. */
const ARGO_PHASES = [
  ['PreSync', 'pre-install', 'pre-upgrade'],
  ['Sync', INSTALL],
  ['PostSync', 'post-install', 'post-upgrade'],
];

const DELETED = 'is a hook that is deleted once the hooks have run';

/** Why `config` does not exist while `reader` needs it, and the fix. */
export function whyNotThereYet(reader: Manifest, config: Manifest): string | undefined {
  const isForArgo = [reader, config].some((manifest) =>
    ['hook', 'sync-wave'].some((mark) => annotationOf(manifest, `${ARGO}/${mark}`)),
  );
  if (isForArgo) return inArgoOrder(reader, config);
  if (!hookOf(reader) && !hookOf(config)) return undefined;
  return phasesOf(reader)
    .map((phase) => inHelmOrder(phase, reader, config))
    .find(Boolean);
}

/** @see execHook and hookByWeight in https://github.com/helm/helm/blob/main/pkg/action/hooks.go */
function inHelmOrder(phase: string, reader: Manifest, config: Manifest): string | undefined {
  const [phases, configHook] = [phasesOf(config), hookOf(config)];
  const earlier = Object.hasOwn(HELM_PHASES, phase) ? HELM_PHASES[phase] : ['pre-install', INSTALL, 'post-install'];
  const wasCreated = phases.some((other) => earlier.includes(other));
  if (wasCreated && !isDeletedAfterUse(config)) return undefined;

  // Helm waits for a hook only if it is a Job or a Pod. Other readers start as soon as their config is there.
  const isAwaited = phase !== INSTALL && ['Job', 'Pod'].includes(reader.kind);
  if (phases.includes(phase)) {
    const lead = (weightOf(reader) ?? 0) - (weightOf(config) ?? 0);
    const comesFirst = lead > 0 || (lead === 0 && config.name <= reader.name);
    return comesFirst || !isAwaited ? undefined : 'is a hook that runs after this one. Give it a lower weight';
  }
  if (phase === INSTALL) {
    if (wasCreated) return `${DELETED}. Make it a regular object`;
    return phases.includes('post-install')
      ? 'is a post-install hook, which an install that waits for this workload never reaches. Make it a regular object'
      : `is a ${phases.join(', ')} hook, so the first install does not create it. Make it a regular object`;
  }
  const fix = `Make it a ${phase} hook too, with a lower weight`;
  if (wasCreated) return `${DELETED}, before this ${phase} hook starts. ${fix}`;
  if (configHook) return `is a ${phases.join(', ')} hook, which may not have run before this ${phase} hook. ${fix}`;
  if (phase === 'post-delete') return `is deleted before this ${phase} hook starts. ${fix}`;
  return isAwaited ? `is created only after this ${phase} hook has finished. ${fix}` : undefined;
}

/** @see Less in https://github.com/argoproj/gitops-engine/blob/master/pkg/sync/sync_tasks.go */
function inArgoOrder(reader: Manifest, config: Manifest): string | undefined {
  if ([reader, config].some((manifest) => annotationOf(manifest, `${ARGO}/hook`) === 'Skip')) return undefined;
  const [phase, configPhase] = [reader, config].map((manifest) =>
    ARGO_PHASES.findIndex((names) => phasesOf(manifest).some((name) => names.includes(name))),
  );
  if (phase === -1) {
    const isGone = phasesOf(reader).includes('PostDelete') && !hookOf(config);
    return isGone ? 'is deleted before this PostDelete hook starts. Make it a PostDelete hook too' : undefined;
  }
  if (configPhase === -1) {
    return `is a ${phasesOf(config).join(', ')} hook, which a sync does not create. Make it a regular object`;
  }
  // Argo CD deletes the hooks that have succeeded only when the whole sync has, and by then a Job is over.
  if (isDeletedAfterUse(config) && !hookOf(reader) && reader.kind !== 'Job') {
    return `${DELETED}. Make it a regular object`;
  }
  // A wave waits until its workloads are healthy, and these have no pod yet.
  if (['CronJob', 'ScaledJob'].includes(reader.kind)) return undefined;

  const [name] = ARGO_PHASES[phase];
  if (configPhase > phase) {
    return hookOf(reader)
      ? `is created only after this ${name} hook has finished. Make it a ${name} hook too, in an earlier wave`
      : 'is a PostSync hook, which runs only once this workload is healthy. Make it a regular object';
  }
  const isInLaterWave = configPhase === phase && waveOf(config) > waveOf(reader);
  return isInLaterWave ? 'is in a later sync wave, which waits for this one. Move it to an earlier wave' : undefined;
}

function phasesOf(manifest: Manifest): readonly string[] {
  return hookOf(manifest)?.phases ?? [INSTALL];
}

/** @see https://github.com/argoproj/gitops-engine/blob/master/pkg/sync/syncwaves/waves.go */
function waveOf(manifest: Manifest): number {
  return integerIn(manifest, `${ARGO}/sync-wave`) ?? weightOf(manifest) ?? 0;
}

function weightOf(manifest: Manifest): number | undefined {
  return integerIn(manifest, 'helm.sh/hook-weight');
}

/** Both tools pass over a value that is not a whole number. */
function integerIn(manifest: Manifest, annotation: string): number | undefined {
  const text = annotationOf(manifest, annotation) ?? '';
  return /^[-+]?\d+$/.test(text) ? Number(text) : undefined;
}
