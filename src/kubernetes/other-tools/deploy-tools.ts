import { textAt, valueAt } from '../../data/json';
import { annotationOf, ANNOTATIONS, Manifest } from '../objects/manifest';

// How Helm, Argo CD, Flux and kapp replace what they deploy.

/** An object that a deploy tool creates at set moments, and does not update. */
export interface Hook {
  readonly tool: 'Helm' | 'Argo CD';
  readonly phases: readonly string[];
  /** In Helm's spelling, without the dashes and in lower case. */
  readonly deletePolicies: readonly string[];
}

export const ARGO = 'argocd.argoproj.io';

/**
 * @see https://helm.sh/docs/topics/charts_hooks/
 * @see https://argo-cd.readthedocs.io/en/stable/user-guide/sync-waves/
 */
export function hookOf(manifest: Pick<Manifest, 'json'> | undefined): Hook | undefined {
  if (!manifest || !valueAt(manifest.json, ANNOTATIONS)) return undefined;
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
    phases: argo.length > 0 ? argo : helm.map((phase) => phase.toLowerCase().replace('test-success', 'test')),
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
  if (isVersioned(after) && !hasAnnotation(after, 'kapp.k14s.io/versioned-keep-original')) {
    return 'kapp creates each version under a new name';
  }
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
  // Only kubectl's client-side apply falls back on deleting the object.
  const options = listIn(manifest, `${ARGO}/sync-options`);
  if (options.includes('Force=true') && !options.includes('ServerSideApply=true')) return 'Argo CD';
  return annotationOf(manifest, 'kapp.k14s.io/update-strategy')?.startsWith('fallback-on-replace') ? 'kapp' : undefined;
}

/** kapp gives each version of such an object a new name, and writes that name into its readers. */
export function isVersioned(manifest: Manifest | undefined): boolean {
  return hasAnnotation(manifest, 'kapp.k14s.io/versioned');
}

/** Whether Argo CD applies the object in a way that needs no copy of it in an annotation. */
export function isAppliedWithoutCopy(manifest: Manifest): boolean {
  return listIn(manifest, `${ARGO}/sync-options`).some((option) => /^(ServerSideApply|Replace)=true$/.test(option));
}

export function isDeletedAfterUse(manifest: Manifest): boolean {
  return hookOf(manifest)?.deletePolicies.includes('hooksucceeded') ?? false;
}

function hasAnnotation(manifest: Manifest | undefined, name: string): boolean {
  return valueAt(manifest?.json, [...ANNOTATIONS, name]) !== undefined;
}

function listIn(manifest: Pick<Manifest, 'json'>, annotation: string): string[] {
  return (
    annotationOf(manifest, annotation)
      ?.split(',')
      .map((item) => item.trim()) ?? []
  );
}
