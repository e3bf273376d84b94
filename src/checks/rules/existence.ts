import { Field } from '../../data/field';
import { ConfigObject, describeObject, manifestBehind } from '../../kubernetes/objects/config-object';
import { idOf, labelOf, Manifest, mayShareNamespace } from '../../kubernetes/objects/manifest';
import { otherReferencesOf } from '../../kubernetes/objects/other-references';
import { ObjectRef, Pod } from '../../kubernetes/objects/pod';
import { allReferences } from '../../kubernetes/objects/workload';
import { fluxReferencesOf } from '../../kubernetes/other-tools/flux';
import { whyNotThereYet } from '../../kubernetes/other-tools/hook-order';
import { whyNotMade } from '../../kubernetes/other-tools/producers';
import { Catalog, CatalogItem } from '../../kubernetes/resolve/catalog';
import { isExternal, ResolvedWorkload } from '../../kubernetes/resolve/resolver';
import { objectNameFault } from '../../kubernetes/values/names';
import { quote, quoteSome } from '../../text/printable';
import { likelyMeant } from '../../text/suggestion';
import { defineRules, Severity, shared, Violations } from '../rule';

/** ConfigMaps that the control plane puts in every namespace. */
const PROVIDED_BY_CLUSTER = ['kube-root-ca.crt', 'openshift-service-ca.crt'];
const USES = {
  pull: 'pulls images with',
  volume: 'sets up a volume with',
  tls: 'serves TLS with',
  values: 'takes values from',
};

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
          const { text, isOpen } = notFound(ref, workload, catalog);
          const message = `it reads ${describeObject(ref)}, ${text}`;
          yield { at, about, isNote: isWatched || isOpen, cause: idOf(about), message };
        }
        const obstacle = !isWatched && whyNotMade(about, workload.namespace, workload.pod);
        const maker = obstacle && makerOf(about, resolved);
        if (!maker) continue;
        const message = `it reads ${describeObject(about)}, which ${labelOf(maker)} ${obstacle}.`;
        yield { at, about, isNote: true, cause: idOf(about), message };
      }
      const externals = [...cluster.externalObjects, ...workload.externalObjects];
      yield* missingElsewhere(workload, catalog, externals, workload.pod);
    },
    resource: (manifest, catalog, { externalObjects }) => missingElsewhere(manifest, catalog, externalObjects),
  },
  {
    name: 'hook-order',
    severity: Severity.NOTE,
    description: 'A hook or a sync wave that needs config which is created after it, or is deleted before it runs.',
    details: 'It follows [the order of Helm and of Argo CD](helm-argo-flux.md#the-order-of-hooks).',
    wrong: { annotations: 'helm.sh/hook: pre-install', volume: '' },
    right: ['pre-install', 'post-install'],
    *pod(resolved) {
      for (const { at, about, isWatched } of neededObjects(resolved)) {
        const maker = !isWatched && makerOf(about, resolved);
        const late = maker && whyLate(maker, about, resolved);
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
export const neededObjects = shared(({ workload, objectOf }: ResolvedWorkload): NeededObject[] => {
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
  return [...needed.values()];
});

/** The objects that something other than a container uses, such as a pull secret or Helm values, and that are not there. */
function* missingElsewhere(manifest: Manifest, catalog: Catalog, externals: readonly string[], pod?: Pod): Violations {
  const { namespace } = manifest;
  const references = [
    ...otherReferencesOf(manifest, pod).map((ref) => ({ ...ref, kind: 'Secret' as const })),
    ...fluxReferencesOf(manifest).flatMap((ref) => (ref.optional ? [] : { ...ref, use: 'values' as const })),
  ];
  for (const { kind, name, use, path } of references) {
    const about = { kind, name, namespace };
    const [found] = catalog.find(kind, name, manifest);
    const made = found?.external ? found.load() : undefined;
    const obstacle = made && whyNotMade(made, namespace);
    const isThere = found ? !obstacle : catalog.copyOf(kind, name, namespace);
    if (isThere || isExternal(about, externals)) continue;
    // The certificate of an Ingress usually comes from elsewhere, so only a near certain mistake is reported.
    if (use === 'tls' && !obstacle && catalog.hashedFrom(kind, name, namespace).length === 0) continue;
    const why = obstacle
      ? `which ${labelOf(manifestBehind(made)!)} ${obstacle}.`
      : notFound(about, manifest, catalog).text;
    yield {
      at: { path },
      about,
      isNote: true,
      cause: idOf(about),
      message: `it ${USES[use]} ${describeObject(about)}, ${why}`,
    };
  }
}

/** The manifest that is the object or makes it, unless the object is declared to exist already. */
function makerOf(object: ConfigObject, { workload: { namespace }, cluster }: ResolvedWorkload): Manifest | undefined {
  const { kind, name } = object;
  return isExternal({ kind, name, namespace }, cluster.externalObjects) ? undefined : manifestBehind(object);
}

/** A chart may define one object several times, as a hook for each phase. One that is there in time is enough. */
function whyLate(maker: Manifest, about: ConfigObject, { workload, catalog }: ResolvedWorkload): string | undefined {
  const late = whyNotThereYet(workload, maker);
  const isInTime = (item: CatalogItem): boolean => {
    const other = mayShareNamespace(item.namespace, workload.namespace) && manifestBehind(item.load());
    return !!other && !whyNotMade(item.load(), workload.namespace) && !whyNotThereYet(workload, other);
  };
  return late && !catalog.named(about.kind, about.name).some(isInTime) ? late : undefined;
}

/** Continues a sentence that names an object which the catalog does not have. It is a note if the answer is open. */
function notFound(
  object: Pick<ObjectRef, 'kind' | 'name'>,
  reader: Manifest,
  catalog: Catalog,
): { text: string; isOpen: boolean } {
  const maker = catalog.possibleProducerOf({ ...object, namespace: reader.namespace });
  const text = maker
    ? `Whether ${labelOf(maker)} makes it is open, because its names are encrypted or filled in later.`
    : hintFor(object, reader, catalog);
  return { text: `which is not in these manifests. ${text}`, isOpen: maker !== undefined };
}

export function hintFor({ kind, name }: Pick<ObjectRef, 'kind' | 'name'>, reader: Manifest, catalog: Catalog): string {
  const [hashed] = catalog.hashedFrom(kind, name, reader.namespace);
  if (hashed) return `Its name has a hash, as in ${quote(hashed.name)}: refer to it by config.name.`;
  const namespaces = catalog.named(kind, name).map(({ namespace }) => namespace!);
  if (namespaces.length > 0) {
    return `It exists in namespace ${quoteSome(namespaces)}, but a pod reads only from its own, ${quote(reader.namespace!)}. Move one of them.`;
  }
  const otherKind = kind === 'Secret' ? 'ConfigMap' : 'Secret';
  if (catalog.find(otherKind, name, reader).length > 0) {
    return `There is a ${otherKind} of that name: refer to it as one.`;
  }
  const meant = likelyMeant(name, catalog.stemsOf(kind, reader.namespace));
  if (meant) return `Did you mean ${quote(meant)}?`;
  const [idle] = catalog.unnamedLike({ kind, name, namespace: reader.namespace });
  const slip = idle && whyNotMade(idle, reader.namespace);
  return slip
    ? `${labelOf(manifestBehind(idle)!)} ${slip}. Correct that path, or add the object.`
    : 'Add it, or correct the name.';
}
