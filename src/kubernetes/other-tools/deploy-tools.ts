import { textAt, valueAt } from '../../data/json';
import { annotationOf, Manifest } from '../objects/manifest';

// How Helm, Argo CD, Flux and kapp order and replace what they deploy.

/** An object that a deploy tool creates at set moments, and does not update. */
export interface Hook {
  readonly tool: 'Helm' | 'Argo CD';
  readonly phases: readonly string[];
  /** Helm's weight, or Argo CD's wave. The lowest comes first. */
  readonly weight: number;
  /** In Helm's spelling, without the dashes and in lower case. */
  readonly deletePolicies: readonly string[];
}

const ARGO = 'argocd.argoproj.io';
const BEFORE_FIRST_INSTALL = ['pre-install', 'PreSync'];

/**
 * @see https://helm.sh/docs/topics/charts_hooks/
 * @see https://argo-cd.readthedocs.io/en/stable/user-guide/sync-waves/
 */
export function hookOf(manifest: Pick<Manifest, 'json'> | undefined): Hook | undefined {
  if (!manifest || !valueAt(manifest.json, ['metadata', 'annotations'])) return undefined;
  const [argo, helm] = [`${ARGO}/hook`, 'helm.sh/hook'].map((name) =>
    listIn(manifest, name).filter((phase) => phase !== 'Skip'),
  );
  if (argo.length + helm.length === 0) return undefined;
  const policies = [`${ARGO}/hook-delete-policy`, 'helm.sh/hook-delete-policy'].flatMap((name) =>
    listIn(manifest, name),
  );
  return {
    // Argo CD ignores an object's Helm hook if it has one of its own.
    tool: argo.length > 0 ? 'Argo CD' : 'Helm',
    phases: argo.length > 0 ? argo : helm,
    weight: (argo.length > 0 && waveOf(manifest)) || Number(annotationOf(manifest, 'helm.sh/hook-weight')) || 0,
    deletePolicies:
      policies.length > 0 ? policies.map((policy) => policy.replaceAll('-', '').toLowerCase()) : ['beforehookcreation'],
  };
}

/** Why each deployment makes the object anew, so that it is never updated. */
export function whyMadeAnew(before: Manifest, after: Manifest): string | undefined {
  const hook = hookOf(after);
  if (hook && (hook.deletePolicies.includes('beforehookcreation') || isDeletedAfterUse(before))) {
    return `it is a hook (${hook.phases.join(', ')}), which ${hook.tool} deletes and creates anew`;
  }
  if (!textAt(after.json, ['metadata', 'name'])) return 'it has a generateName, so each run is a new object';
  const options = listIn(after, `${ARGO}/sync-options`);
  if (options.includes('Force=true') && options.includes('Replace=true')) {
    return 'Argo CD deletes and recreates it at each sync';
  }
  if (annotationOf(after, 'kapp.k14s.io/update-strategy') === 'always-replace') return 'kapp deletes and recreates it';
  // https://kubernetes.io/docs/concepts/workloads/controllers/ttlafterfinished/
  const expires =
    before.kind === 'Job' && typeof valueAt(before.json, ['spec', 'ttlSecondsAfterFinished']) === 'number';
  return expires ? 'Kubernetes deletes it once it has finished and its ttlSecondsAfterFinished are over' : undefined;
}

/**
 * The tool that deletes and recreates the object when the API server refuses an update.
 *
 * @see https://fluxcd.io/flux/components/kustomize/kustomizations/#force
 * @see https://argo-cd.readthedocs.io/en/stable/user-guide/sync-options/#force-sync
 * @see https://carvel.dev/kapp/docs/latest/apply/#kappk14sioupdate-strategy
 */
export function toolThatForces(manifest: Manifest): string | undefined {
  const flux = ['annotations', 'labels'].map((map) =>
    textAt(manifest.json, ['metadata', map, 'kustomize.toolkit.fluxcd.io/force']),
  );
  if (flux.some((value) => value?.toLowerCase() === 'enabled')) return 'Flux';
  if (listIn(manifest, `${ARGO}/sync-options`).includes('Force=true')) return 'Argo CD';
  return annotationOf(manifest, 'kapp.k14s.io/update-strategy')?.startsWith('fallback-on-replace') ? 'kapp' : undefined;
}

/** Why, on a first install, `config` does not exist while `reader` needs it, and the fix. */
export function whyNotThereYet(reader: Manifest, config: Manifest): string | undefined {
  const [hook, configHook] = [hookOf(reader), hookOf(config)];
  const early = hook?.phases.find((phase) => BEFORE_FIRST_INSTALL.includes(phase));
  if (!hook || !early) {
    if (!hook && isDeletedAfterUse(config)) {
      return 'is a hook that is deleted once the hooks have run. Make it a regular object';
    }
    const isInLaterWave = !hook && !configHook && waveOf(config) > waveOf(reader);
    return isInLaterWave ? 'is in a later sync wave, which waits for this one. Move it to an earlier wave' : undefined;
  }

  if (!configHook?.phases.some((phase) => BEFORE_FIRST_INSTALL.includes(phase))) {
    return `is created only after this ${early} hook has finished. Make it a ${early} hook too, with a lower weight`;
  }
  // Helm runs hooks of one weight in the order of their names: see hookByWeight in pkg/action/hooks.go.
  const comesLater =
    configHook.weight > hook.weight ||
    (configHook.weight === hook.weight && hook.tool === 'Helm' && config.name > reader.name);
  return comesLater ? 'is a hook that runs after this one. Give it a lower weight' : undefined;
}

/** Whether Argo CD applies the object in a way that needs no copy of it in an annotation. */
export function isAppliedWithoutCopy(manifest: Manifest): boolean {
  return listIn(manifest, `${ARGO}/sync-options`).some((option) => /^(ServerSideApply|Replace)=true$/.test(option));
}

function isDeletedAfterUse(manifest: Manifest): boolean {
  return hookOf(manifest)?.deletePolicies.includes('hooksucceeded') ?? false;
}

function waveOf(manifest: Pick<Manifest, 'json'>): number {
  return Number(annotationOf(manifest, `${ARGO}/sync-wave`)) || 0;
}

function listIn(manifest: Pick<Manifest, 'json'>, annotation: string): string[] {
  return (
    annotationOf(manifest, annotation)
      ?.split(',')
      .map((item) => item.trim()) ?? []
  );
}
