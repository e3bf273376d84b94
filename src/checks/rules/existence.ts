import { Field } from '../../data/field';
import { valueAt } from '../../data/json';
import { ConfigObject, describeObject, manifestBehind } from '../../kubernetes/objects/config-object';
import { idOf, labelOf, Manifest } from '../../kubernetes/objects/manifest';
import { otherReferencesOf } from '../../kubernetes/objects/other-references';
import { mountedVolumes, ObjectRef, Pod, Volume } from '../../kubernetes/objects/pod';
import { allReferences, Workload } from '../../kubernetes/objects/workload';
import { whyNotThereYet } from '../../kubernetes/other-tools/deploy-tools';
import { Catalog } from '../../kubernetes/resolve/catalog';
import { isExternal, ResolvedWorkload } from '../../kubernetes/resolve/resolver';
import { objectNameFault } from '../../kubernetes/values/names';
import { quote, quoteSome } from '../../text/printable';
import { likelyMeant } from '../../text/suggestion';
import { defineRules, Severity, Violations } from '../rule';

/** ConfigMaps that the control plane puts in every namespace. */
const PROVIDED_BY_CLUSTER = ['kube-root-ca.crt', 'openshift-service-ca.crt'];
const USES = { pull: 'pulls images with', volume: 'sets up a volume with', tls: 'serves TLS with' };

/** Whether the objects that a manifest names will be there when they are needed. */
export const EXISTENCE_RULES = defineRules(
  {
    name: 'missing-object',
    severity: Severity.WARNING,
    description: 'A ConfigMap or Secret that is not in the manifests.',
    details:
      'It points out an object with a near name, in another namespace, or of the other kind. It stays quiet for optional references, external objects, [what a controller makes](helm-argo-flux.md#objects-that-a-controller-makes), `kube-root-ca.crt` and `openshift-service-ca.crt`.',
    wrong: { data: 'HOST: db', container: 'envFrom: [{ configMapRef: { name: setings } }]' },
    right: ['setings', 'settings'],
    *pod(resolved) {
      const { workload, catalog, cluster } = resolved;
      for (const { ref, at, about, isWatched, nameFault } of neededObjects(resolved)) {
        if (about.presence === 'missing' && !nameFault) {
          const message = `it reads ${describeObject(ref)}, which is not in these manifests. ${hintFor(ref, workload, catalog)}`;
          yield { at, about, isNote: isWatched, cause: idOf(about), message };
        }
        const obstacle = !isWatched && whyNotMade(about, workload);
        const maker = obstacle && makerOf(about, resolved);
        if (!maker) continue;
        const message = `it reads ${describeObject(about)}, which ${labelOf(maker)} ${obstacle}.`;
        yield { at, about, isNote: true, cause: idOf(about), message };
      }
      const externals = [...cluster.externalObjects, ...workload.externalObjects];
      yield* missingSecrets(workload, catalog, externals, workload.pod);
    },
    resource: (manifest, catalog, { externalObjects }) => missingSecrets(manifest, catalog, externalObjects),
  },
  {
    name: 'hook-order',
    severity: Severity.NOTE,
    description: 'A hook or a sync wave that needs config which is created after it.',
    wrong: { annotations: 'helm.sh/hook: pre-install', volume: '' },
    right: ['pre-install', 'post-install'],
    *pod(resolved) {
      for (const { at, about, isWatched } of neededObjects(resolved)) {
        const maker = !isWatched && makerOf(about, resolved);
        const late = maker && whyNotThereYet(resolved.workload, maker);
        if (!late) continue;
        const subject = about.producer ? `, whose ${labelOf(maker)}` : ', which';
        yield { at, about, cause: idOf(about), message: `it needs ${describeObject(about)}${subject} ${late}.` };
      }
    },
  },
);

export interface NeededObject {
  readonly ref: ObjectRef;
  readonly at: Field;
  readonly about: ConfigObject;
  /** The pod restarts for the object, and does not read it. */
  readonly isWatched: boolean;
  /** Why no object can have the name. */
  readonly nameFault?: string;
}

/** The first reference to each object that a workload cannot do without, or that has an impossible name. */
export function neededObjects({ workload, objectOf }: ResolvedWorkload): Iterable<NeededObject> {
  const needed = new Map<ConfigObject, NeededObject>();
  for (const ref of allReferences(workload)) {
    const about = objectOf(ref);
    // A volume with no name for its object is refused among the other fields.
    const isExempt = PROVIDED_BY_CLUSTER.includes(ref.name) || (ref.name === '' && ref.at.path.includes('volumes'));
    if (needed.has(about) || isExempt) continue;
    const isWatched = workload.watched.includes(ref);
    const nameFault = about.presence === 'missing' ? objectNameFault(ref.name) : undefined;
    if (!ref.optional || isWatched || nameFault) needed.set(about, { ref, at: ref.at, about, isWatched, nameFault });
  }
  return needed.values();
}

/** The Secrets that are named for pulling images, setting up a volume or serving TLS, and that are not there. */
function* missingSecrets(manifest: Manifest, catalog: Catalog, externals: readonly string[], pod?: Pod): Violations {
  for (const { name, use, path } of otherReferencesOf(manifest, pod)) {
    const about = { kind: 'Secret', name, namespace: manifest.namespace } as const;
    if (catalog.find('Secret', name, manifest).length > 0 || isExternal(about, externals)) continue;
    // The certificate of an Ingress usually comes from elsewhere, so only a near certain mistake is reported.
    if (use === 'tls' && catalog.hashedFrom('Secret', name, manifest.namespace).length === 0) continue;
    const message = `it ${USES[use]} ${describeObject(about)}, which is not in these manifests. ${hintFor(about, manifest, catalog)}`;
    yield { at: { path }, about, isNote: true, cause: idOf(about), message };
  }
}

/** The manifest that is the object or makes it, unless the object is declared to exist already. */
function makerOf(object: ConfigObject, { workload: { namespace }, cluster }: ResolvedWorkload): Manifest | undefined {
  const { kind, name } = object;
  return isExternal({ kind, name, namespace }, cluster.externalObjects) ? undefined : manifestBehind(object);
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

export function hintFor({ kind, name }: Pick<ObjectRef, 'kind' | 'name'>, reader: Manifest, catalog: Catalog): string {
  const [hashed] = catalog.hashedFrom(kind, name, reader.namespace);
  if (hashed) return `Its name has a hash, as in ${quote(hashed.name)}: refer to it by config.name.`;
  const namespaces = catalog.named(kind, name).map(({ namespace }) => namespace!);
  if (namespaces.length > 0) {
    return `It exists in namespace ${quoteSome(namespaces)}, but a pod reads only from its own, ${quote(reader.namespace!)}. Move one of them.`;
  }
  const otherKind = kind === 'Secret' ? 'ConfigMap' : 'Secret';
  if (catalog.find(otherKind, name, reader).length > 0)
    return `There is a ${otherKind} of that name: refer to it as one.`;
  const meant = likelyMeant(name, catalog.stemsOf(kind, reader.namespace));
  return meant ? `Did you mean ${quote(meant)}?` : 'Add it, or correct the name.';
}
