import { Problems } from './problem';
import { Field, Malformed } from '../data/field';
import { formatPath, visitStrings } from '../data/json';
import { ConfigObject } from '../kubernetes/objects/config-object';
import { findPodKind, lacksPodSpec, PodKind } from '../kubernetes/objects/kinds';
import { Manifest } from '../kubernetes/objects/manifest';
import { Cluster, DEFAULT_CLUSTER, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { metadataRefusals, Refusal } from '../kubernetes/validation/metadata';
import { fileKeyRefusals, mountRefusals, volumeRefusals } from '../kubernetes/validation/pod-validation';
import { OddField, oddFields } from '../kubernetes/validation/schema';
import { describeType } from '../text/options';
import { quote } from '../text/printable';
import { likelyMeant } from '../text/suggestion';

export function* checkFieldTypes(malformed: readonly Malformed[]): Problems {
  const reported = new Set<string>();
  for (const { at, expected } of malformed) {
    const field = formatPath(at.path);
    if (reported.has(field)) continue;
    reported.add(field);

    // The value is not shown: in a Secret, even a number is secret.
    const message =
      expected === 'base64'
        ? `${field} is not valid base64. Encode it, with padding, or give plain text in a Secret's stringData.`
        : `${field} is ${describeType(at.value)}, where Kubernetes expects ${expected}. ${expected === 'a string' ? 'Quote it.' : `Write it as ${expected}.`}`;
    yield { rule: 'invalid-value', at, message };
  }
}

export function* checkObjectFields({ kind, malformed = [] }: ConfigObject, { json }: Manifest): Problems {
  const wrongTypes = [...malformed];
  yield* asProblems(metadataRefusals(Field.root(json, wrongTypes).get('metadata')));
  yield* checkFieldTypes(wrongTypes);
  yield* checkOddFields(oddFields(json, kind, []), DEFAULT_CLUSTER);
}

export function* checkWorkloadFields({ workload, cluster }: ResolvedWorkload): Problems {
  const { json, pod, podKind, malformed } = workload;
  const wrongTypes = [...malformed];
  const root = Field.root(json, wrongTypes);
  yield* asProblems(metadataRefusals(root.get('metadata')));
  if (podKind.template.length > 0) yield* asProblems(metadataRefusals(root.at(podKind.template).get('metadata')));

  const known = malformed.length;
  for (const volume of pod.volumes) yield* asProblems(volumeRefusals(volume));
  for (const container of pod.containers) {
    yield* asProblems(mountRefusals(container));
    for (const source of container.env.flatMap(({ sources = [] }) => sources)) {
      if (source.type === 'run-time-file') yield* asProblems(fileKeyRefusals(source.at, pod));
    }
  }
  // Those rules read more fields than the resolver does, and so may find more that are malformed.
  yield* checkFieldTypes([...wrongTypes, ...malformed.slice(known)]);
  yield* checkOddFields(oddFields(pod.at.value, 'PodSpec', pod.at.path), cluster);
}

function* asProblems(refusals: Iterable<Refusal>): Problems {
  for (const refusal of refusals) yield { rule: 'invalid-value', ...refusal };
}

function* checkOddFields(fields: readonly OddField[], { version, isVersionGiven }: Cluster): Problems {
  for (const field of fields) {
    const { path } = field;
    if ('known' in field) {
      const name = String(path.at(-1));
      const meant =
        field.known.find((known) => known.toLowerCase().endsWith(name.toLowerCase())) ?? likelyMeant(name, field.known);
      yield {
        rule: 'unknown-field',
        at: { path },
        message: `Kubernetes has no field ${formatPath(path)}: kubectl refuses it, and other tools drop it. ${meant ? `Did you mean "${meant}"?` : 'Remove it, or correct its indentation.'}`,
      };
    } else if (version < field.availability.on) {
      const { gated, on, refused } = field.availability;
      const fix = Number.isFinite(on)
        ? `It is on by default from 1.${on}: if your cluster is that new, set the Kubernetes version.`
        : 'Turn on its feature gate, or remove it.';
      yield {
        rule: 'unsupported-field',
        at: { path },
        // Only a version that the user named, and that has not even the gate, is sure to refuse the pod.
        isNote: !(refused && isVersionGiven && version < gated),
        message: `Kubernetes 1.${version} ${version < gated ? 'has no' : 'needs a feature gate for'} ${field.name} (${formatPath(path)}). ${fix}`,
      };
    }
  }
}

/** A registered kind whose path leads nowhere would otherwise pass every check. */
export function* checkPodSpecIsThere(manifest: Manifest, customKinds: readonly PodKind[]): Problems {
  const podKind = findPodKind(manifest.group, manifest.kind, customKinds);
  if (!podKind || !lacksPodSpec(manifest, podKind)) return;
  const templates: string[] = [];
  visitStrings(manifest.json, (_, path) => {
    if (path.at(-3) === 'containers' && path.at(-4) === 'spec') templates.push(path.slice(0, -4).join('.'));
  });
  yield {
    rule: 'no-pod-spec',
    cause: manifest.kind,
    message: `it has no containers at ${[...podKind.template, 'spec'].join('.')}, so it is neither checked nor stamped. ${templates[0] ? `Did you mean the path ${quote(templates[0])}?` : 'Correct the path of its workload kind.'}`,
  };
}
