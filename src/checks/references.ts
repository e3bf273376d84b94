import { Problem, Problems } from './problem';
import { describeKey, describeObject, isVisibleToEnv } from '../kubernetes/config-object';
import { Field } from '../kubernetes/field';
import { keyFault, objectNameFault } from '../kubernetes/names';
import { ObjectRef, referencesOf } from '../kubernetes/pod';
import { ResolvedContainer, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { quote, quoteSome } from '../text/printable';
import { suggestKey } from '../text/suggestion';

/** ConfigMaps that the control plane puts in every namespace. */
const PROVIDED_BY_CLUSTER = ['kube-root-ca.crt', 'openshift-service-ca.crt'];

export function* checkObjectsExist(resolved: ResolvedWorkload): Problems {
  const reported = new Set<unknown>();
  for (const ref of referencesOf(resolved.workload.pod)) {
    const about = resolved.objectOf(ref);
    // A volume with no name for its object is refused among the other fields.
    const inVolume = ref.at.path.includes('volumes');
    if (about.presence !== 'missing' || reported.has(about) || PROVIDED_BY_CLUSTER.includes(ref.name)) continue;
    const fault = objectNameFault(ref.name);
    if ((ref.optional && !fault) || (inVolume && ref.name === '')) continue;
    reported.add(about);
    yield fault
      ? {
          rule: 'invalid-name',
          at: ref.at,
          about,
          // The API server does not check the name in a volume, and the kubelet passes over an optional object.
          isNote: inVolume && ref.optional,
          message: `it refers to ${describeObject(ref)}, which no object can be called: ${fault}. Correct the name.`,
        }
      : {
          rule: 'missing-object',
          at: ref.at,
          about,
          message: `it reads ${describeObject(ref)}, which is not in these manifests. ${hintFor(ref, resolved)}`,
        };
  }
}

function hintFor(ref: ObjectRef, { catalog, workload }: ResolvedWorkload): string {
  const namespaces = catalog.named(ref.kind, ref.name).map(({ namespace }) => namespace!);
  if (namespaces.length > 0) {
    return `It exists in namespace ${quoteSome(namespaces)}, but a pod reads only from its own, ${quote(workload.namespace!)}. Move one of them.`;
  }
  const otherKind = ref.kind === 'Secret' ? 'ConfigMap' : 'Secret';
  return catalog.find(otherKind, ref.name, workload).length > 0
    ? `There is a ${otherKind} of that name: refer to it as one.`
    : 'Add it, correct the name, or declare it as external.';
}

export function* checkEnvKeys(resolved: ResolvedWorkload, { spec, environment }: ResolvedContainer): Problems {
  for (const { name, sources = [] } of spec.env) {
    for (const source of sources) {
      if (source.type !== 'key') continue;
      const { ref, key } = source;
      const about = resolved.objectOf(ref);
      const entry = about.entries.get(key);
      const fault = entry ? undefined : keyFault(key);
      if (fault) {
        yield {
          rule: 'invalid-key',
          at: ref.at.get('key'),
          about,
          message: `env ${name} reads key ${quote(key)}, which is not valid: ${fault}. Correct it.`,
        };
      } else if (!entry) {
        yield* missingKey(resolved, ref, key, `env ${name}`, ref.at.get('key'));
      } else if (!isVisibleToEnv(entry) && (!ref.optional || about.generated)) {
        yield invisibleKey(resolved, ref, key, `env ${name}`, 'missing-key');
      }
    }
  }

  for (const { prefix, refs } of spec.envFrom) {
    for (const ref of refs) {
      const object = resolved.objectOf(ref);
      for (const entry of object.entries.values()) {
        if (isVisibleToEnv(entry) || environment.variables.get(prefix + entry.key)?.viaEnvFrom === false) continue;
        // Whoever writes binaryData by hand may mean to hide a key from env. Where the library chose it, a value is lost.
        yield invisibleKey(resolved, ref, entry.key, 'envFrom', object.generated ? 'missing-key' : 'skipped-env');
      }
    }
  }
}

export function* checkItemKeys(resolved: ResolvedWorkload): Problems {
  const { containers, volumes } = resolved.workload.pod;
  // The kubelet does not set up a volume that nobody mounts.
  const mounted = new Set(containers.flatMap(({ mounts }) => mounts.map((mount) => mount.volume)));
  for (const volume of volumes.filter(({ name }) => mounted.has(name))) {
    for (const fileSource of volume.fileSources ?? []) {
      if (fileSource.type !== 'object') continue;
      for (const { key, at } of fileSource.items.filter((item) => item.key !== '')) {
        yield* missingKey(resolved, fileSource.ref, key, `volume ${quote(volume.name)}`, at);
      }
    }
  }
}

function* missingKey(resolved: ResolvedWorkload, ref: ObjectRef, key: string, reader: string, at: Field): Problems {
  const about = resolved.objectOf(ref);
  if (ref.optional || !about.keysKnown || about.entries.has(key)) return;
  const fix = suggestKey(key, about.entries);
  yield {
    rule: 'missing-key',
    at,
    about,
    message: `${reader} reads key ${quote(key)}, which ${describeObject(about)} does not have. ${fix}`,
  };
}

function invisibleKey(
  resolved: ResolvedWorkload,
  ref: ObjectRef,
  key: string,
  reader: string,
  rule: Problem['rule'],
): Problem {
  const about = resolved.objectOf(ref);
  const why = about.generated
    ? ' It is there because it is not UTF-8, or holds text that cdk8s cannot write exactly.'
    : '';
  return {
    rule,
    about,
    at: ref.at,
    message: `${reader} cannot get ${describeKey(about, key)}: variables never come from binaryData.${why} Mount it as a file, or keep it in a Secret.`,
  };
}
