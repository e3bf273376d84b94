import { FieldPath, listAt, textAt, valueAt } from '../../data/json';
import { ConfigKind, isConfigKind } from '../objects/config-object';
import { Manifest } from '../objects/manifest';

/** A ConfigMap or a Secret that one of Flux's controllers reads, in the namespace of the resource that names it. */
export interface FluxReference {
  readonly kind: ConfigKind;
  readonly name: string;
  /** An optional reference may lack the key as well as the object. */
  readonly optional: boolean;
  /** The one key that it reads, if it does not read all. */
  readonly key?: string;
  /** Whether the key's value is a whole file of Helm values, and not the single value at a `targetPath`. */
  readonly isValuesFile: boolean;
  readonly path: FieldPath;
}

export function isHelmRelease({ group, kind }: Manifest): boolean {
  return group === 'helm.toolkit.fluxcd.io' && kind === 'HelmRelease';
}

/** The Helm release that a HelmRelease installs. Its chart may also name objects after the resource itself. */
export function releaseOf({ json, name, namespace }: Manifest): { names: string[]; namespace?: string } {
  const target = textAt(json, ['spec', 'targetNamespace']);
  const release = textAt(json, ['spec', 'releaseName']) ?? (target ? `${target}-${name}` : name);
  return { names: [release, name], namespace: target ?? namespace };
}

export function isFluxKustomization({ group, kind }: Manifest): boolean {
  return group === 'kustomize.toolkit.fluxcd.io' && kind === 'Kustomization';
}

/**
 * A HelmRelease's `valuesFrom`, or a Kustomization's `substituteFrom`.
 *
 * @see ChartValuesFromReferences in https://github.com/fluxcd/pkg/blob/main/chartutil/values.go
 */
export function fluxReferencesOf(manifest: Manifest): FluxReference[] {
  const isRelease = isHelmRelease(manifest);
  if (!isRelease && !isFluxKustomization(manifest)) return [];
  const list = isRelease ? ['spec', 'valuesFrom'] : ['spec', 'postBuild', 'substituteFrom'];
  return listAt(manifest.json, list).flatMap((item, index) => {
    const [kind = '', name, valuesKey, targetPath] = ['kind', 'name', 'valuesKey', 'targetPath'].map((field) =>
      textAt(item, [field]),
    );
    if (!isConfigKind('', kind) || name === undefined) return [];
    return {
      kind,
      name,
      optional: valueAt(item, ['optional']) === true,
      key: isRelease ? (valuesKey ?? 'values.yaml') : undefined,
      isValuesFile: isRelease && targetPath === undefined,
      path: [...list, index],
    };
  });
}
