import { Problems } from './problem';
import { Field } from '../data/field';
import { valueAt } from '../data/json';
import { ConfigObject, describeObject, digestsOf, manifestBehind } from '../kubernetes/objects/config-object';
import { idOf, labelOf, Manifest } from '../kubernetes/objects/manifest';
import { otherReferencesOf } from '../kubernetes/objects/other-references';
import { mountedVolumes, ObjectRef, Pod, Volume } from '../kubernetes/objects/pod';
import { allReferences, Workload } from '../kubernetes/objects/workload';
import { whyNotThereYet } from '../kubernetes/other-tools/deploy-tools';
import { Catalog } from '../kubernetes/resolve/catalog';
import { isExternal, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { objectNameFault } from '../kubernetes/values/names';
import { quote, quoteSome } from '../text/printable';

// Whether the objects that a manifest names will be there when they are needed.

/** ConfigMaps that the control plane puts in every namespace. */
const PROVIDED_BY_CLUSTER = ['kube-root-ca.crt', 'openshift-service-ca.crt'];
const USES = { pull: 'pulls images with', volume: 'sets up a volume with', tls: 'serves TLS with' };

export function* checkObjectsExist(resolved: ResolvedWorkload): Problems {
  const { workload, catalog } = resolved;
  const reported = new Set<unknown>();
  for (const ref of allReferences(workload)) {
    const about = resolved.objectOf(ref);
    const [at, isWatched, inVolume] = [ref.at, workload.watched.includes(ref), ref.at.path.includes('volumes')];
    const fault = about.presence === 'missing' && objectNameFault(ref.name);
    // A volume with no name for its object is refused among the other fields.
    const isExempt = PROVIDED_BY_CLUSTER.includes(ref.name) || (inVolume && ref.name === '');
    if (reported.has(about) || isExempt || (ref.optional && !isWatched && !fault)) continue;
    reported.add(about);

    if (fault) {
      // The API server does not check the name in a volume, and the kubelet passes over an optional object.
      const isNote = isWatched || (inVolume && ref.optional);
      const message = `it refers to ${describeObject(ref)}, which no object can be called: ${fault}. Correct the name.`;
      yield { rule: 'invalid-name', at, about, isNote, message };
    } else if (about.presence === 'missing') {
      const message = `it reads ${describeObject(ref)}, which is not in these manifests. ${hintFor(ref, workload, catalog)}`;
      yield { rule: 'missing-object', at, about, isNote: isWatched, cause: idOf(about), message };
    } else if (!isWatched) {
      yield* checkTiming(resolved, about, at);
    } else if (
      about.presence === 'external' &&
      about.generated &&
      about.revision === undefined &&
      digestsOf(about).length === 0
    ) {
      const message = `it should restart for ${describeObject(about)}, which is managed elsewhere and so has no checksum. Give it a "revision".`;
      yield { rule: 'ineffective-checksum', at, about, message };
    }
  }
  yield* checkOtherReferences(
    workload,
    catalog,
    [...resolved.cluster.externalObjects, ...workload.externalObjects],
    workload.pod,
  );
}

export function* checkOtherReferences(
  manifest: Manifest,
  catalog: Catalog,
  externals: readonly string[],
  pod?: Pod,
): Problems {
  for (const { name, use, path } of otherReferencesOf(manifest, pod)) {
    const about = { kind: 'Secret', name, namespace: manifest.namespace } as const;
    if (catalog.find('Secret', name, manifest).length > 0 || isExternal(about, externals)) continue;
    // The certificate of an Ingress usually comes from elsewhere, so only a near certain mistake is reported.
    if (use === 'tls' && catalog.hashedFrom('Secret', name, manifest.namespace).length === 0) continue;
    const message = `it ${USES[use]} ${describeObject(about)}, which is not in these manifests. ${hintFor(about, manifest, catalog)}`;
    yield { rule: 'missing-object', at: { path }, about, isNote: true, cause: idOf(about), message };
  }
}

/** The object is in the manifests, or a resource there speaks of it. */
function* checkTiming({ workload, cluster }: ResolvedWorkload, about: ConfigObject, at: Field): Problems {
  const manifest = manifestBehind(about);
  const { kind, name } = about;
  if (!manifest || isExternal({ kind, name, namespace: workload.namespace }, cluster.externalObjects)) return;

  const obstacle = whyNotMade(about, workload);
  if (obstacle) {
    const message = `it reads ${describeObject(about)}, which ${labelOf(manifest)} ${obstacle}.`;
    yield { rule: 'missing-object', at, about, isNote: true, cause: idOf(about), message };
  }
  const late = whyNotThereYet(workload, manifest);
  if (late) {
    const subject = about.producer ? `, whose ${labelOf(manifest)}` : ', which';
    yield {
      rule: 'hook-order',
      at,
      about,
      cause: idOf(about),
      message: `it needs ${describeObject(about)}${subject} ${late}.`,
    };
  }
}

function whyNotMade({ producer }: ConfigObject, { pod }: Workload): string | undefined {
  switch (producer?.product.condition) {
    case 'adds-only':
      return 'only fills, and does not create. Have it create the object, or add the object';
    case 'makes-nothing':
      return 'does not create, because its creationPolicy is None. Change the policy';
    case 'while-mounted': {
      const classOf = ({ at }: Volume): unknown =>
        valueAt(at.value, ['csi', 'volumeAttributes', 'secretProviderClass']);
      const mountsIt = mountedVolumes(pod).some((volume) => classOf(volume) === producer.manifest.name);
      return mountsIt
        ? undefined
        : 'makes only while some pod mounts its CSI volume, and this pod does not. Mount that volume here';
    }
    default:
      return undefined;
  }
}

function hintFor({ kind, name }: Pick<ObjectRef, 'kind' | 'name'>, reader: Manifest, catalog: Catalog): string {
  const [hashed] = catalog.hashedFrom(kind, name, reader.namespace);
  if (hashed) return `Its name has a hash, as in ${quote(hashed.name)}: refer to it by config.name.`;
  const namespaces = catalog.named(kind, name).map(({ namespace }) => namespace!);
  if (namespaces.length > 0) {
    return `It exists in namespace ${quoteSome(namespaces)}, but a pod reads only from its own, ${quote(reader.namespace!)}. Move one of them.`;
  }
  const otherKind = kind === 'Secret' ? 'ConfigMap' : 'Secret';
  return catalog.find(otherKind, name, reader).length > 0
    ? `There is a ${otherKind} of that name: refer to it as one.`
    : 'Add it, or correct the name.';
}
