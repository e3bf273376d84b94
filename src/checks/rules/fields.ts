import { neededObjects } from './existence';
import { valuesThatAreNoMap } from './flux';
import { Field, Malformed } from '../../data/field';
import { formatPath, textAt, visitStrings } from '../../data/json';
import { describeObject } from '../../kubernetes/objects/config-object';
import { findPodKind, lacksPodSpec } from '../../kubernetes/objects/kinds';
import { Manifest } from '../../kubernetes/objects/manifest';
import { Pod, PodField } from '../../kubernetes/objects/pod';
import { containerNamedBy, podFieldFault, podFieldName } from '../../kubernetes/resolve/downward';
import { metadataRefusals } from '../../kubernetes/validation/metadata';
import { fileKeyRefusals, mountRefusals, volumeRefusals } from '../../kubernetes/validation/pod-validation';
import { OddField, oddFields } from '../../kubernetes/validation/schema';
import { dnsLabelFault, objectNameFault } from '../../kubernetes/values/names';
import { describeType } from '../../text/options';
import { quote } from '../../text/printable';
import { likelyMeant } from '../../text/suggestion';
import { defineRules, Severity, shared, Violation, Violations } from '../rule';

/** Whether the API server takes the names and fields as they are written. */
export const FIELD_RULES = defineRules(
  {
    name: 'invalid-name',
    severity: Severity.ERROR,
    description: 'An object or volume name that the API server refuses, or two volumes of one name.',
    details:
      'Kubernetes accepts a reference to a name that ends in `-`. That is an error here, because no object can have the name. A name such as `${APP}-config`, which a later tool may fill in, is a note.',
    wrong: { manifest: 'apiVersion: v1\nkind: ConfigMap\nmetadata: { name: App_Settings }' },
    right: ['App_Settings', 'app-settings'],
    object: (_, manifest) => invalidName(manifest),
    workload: ({ workload }) => invalidName(workload),
    *pod(resolved) {
      for (const { ref, at, about, isWatched, nameFault } of neededObjects(resolved)) {
        if (!nameFault) continue;
        // The API server does not check the name in a volume, and the kubelet passes over an optional object.
        const isNote = isWatched || (ref.optional && at.path.includes('volumes'));
        const message = `it refers to ${describeObject(ref)}, which no object can be called: ${nameFault}. Correct the name.`;
        yield unlessSubstituted(ref.name, { at, about, isNote, message });
      }
      const names = new Set<string>();
      for (const { name, at } of resolved.workload.pod.volumes) {
        const fault = names.has(name) ? 'another volume has the same name' : dnsLabelFault(name, 'volume name');
        if (fault) yield { at, message: `volume name ${quote(name)} is not valid: ${fault}. Rename it.` };
        names.add(name);
      }
    },
  },
  {
    name: 'invalid-value',
    severity: Severity.ERROR,
    description: 'A number or boolean where a string belongs, bad base64, or another value that Kubernetes refuses.',
    wrong: { data: 'PORT: 80' },
    right: ['80', "'80'"],
    *object({ malformed = [] }, { json }) {
      const wrongTypes = [...malformed];
      yield* metadataRefusals(Field.root(json, wrongTypes).get('metadata'));
      yield* malformedFields(wrongTypes);
    },
    *workload({ workload: { json, pod, podKind, malformed } }) {
      const wrongTypes = [...malformed];
      const root = Field.root(json, wrongTypes);
      yield* metadataRefusals(root.get('metadata'));
      if (podKind.template.length > 0) yield* metadataRefusals(root.at(podKind.template).get('metadata'));

      const known = malformed.length;
      for (const volume of pod.volumes) yield* volumeRefusals(volume);
      for (const container of pod.containers) {
        yield* mountRefusals(container);
        for (const source of container.env.flatMap(({ sources = [] }) => sources)) {
          if (source.type === 'run-time-file') yield* fileKeyRefusals(source.at, pod);
        }
      }
      // Finding those refusals reads more fields than the resolver does, and so may find more that are malformed.
      yield* malformedFields([...wrongTypes, ...malformed.slice(known)]);
    },
    *pod({ workload: { pod } }) {
      for (const { name, fileSources = [] } of pod.volumes) {
        for (const { field, at } of fileSources.flatMap((source) => (source.type === 'downward' ? source.items : []))) {
          // The kubelet does not set up a volume that nobody mounts.
          const isMounted = pod.containers.some(({ mounts }) => mounts.some(({ volume }) => volume === name));
          const expected = field && (podFieldFault(field, 'file') ?? (isMounted && absentContainer(field, pod)));
          if (!expected) continue;
          const message = `volume ${quote(name)} cannot hold the field ${quote(podFieldName(field))}. Use ${expected}.`;
          yield { at, message };
        }
      }
    },
    resource: valuesThatAreNoMap,
  },
  {
    name: 'unknown-field',
    severity: Severity.NOTE,
    description: "A misspelt field in a pod's config or in a config object.",
    wrong: { volume: 'defaultmode: 0444' },
    right: ['defaultmode', 'defaultMode'],
    object: ({ kind }, { json }) => unknownFields(oddFields(json, kind, [])),
    workload: ({ workload }) => unknownFields(oddFieldsOf(workload.pod)),
  },
  {
    name: 'unsupported-field',
    severity: Severity.ERROR,
    description: 'A config field that the Kubernetes version does not have.',
    details: 'It is an error only if you name the version, and that version refuses the pod. Otherwise it is a note.',
    wrong: {
      container:
        'env: [{ name: A, valueFrom: { fileKeyRef: { volumeName: tmp, path: a.env, key: A } } }]\nvolumeMounts: [{ name: tmp, mountPath: /tmp }]',
      pod: 'volumes: [{ name: tmp, emptyDir: {} }]',
      flags: '--kubernetes-version 1.30',
    },
    right: ['1.30', '1.35'],
    *workload({ workload, cluster: { version, isVersionGiven } }) {
      for (const field of oddFieldsOf(workload.pod)) {
        if ('known' in field || version >= field.availability.on) continue;
        const { gated, on, refused } = field.availability;
        const fix = Number.isFinite(on)
          ? `It is on by default from 1.${on}: if your cluster is that new, set the Kubernetes version.`
          : 'Turn on its feature gate, or remove it.';
        const message = `Kubernetes 1.${version} ${version < gated ? 'has no' : 'needs a feature gate for'} ${field.name} (${formatPath(field.path)}). ${fix}`;
        // Only a version that the user named, and that has not even the gate, is sure to refuse the pod.
        yield { at: field, isNote: !(refused && isVersionGiven && version < gated), message };
      }
    },
  },
  {
    name: 'no-pod-spec',
    severity: Severity.NOTE,
    description: 'A registered workload kind whose path leads to no containers, so that it would pass every check.',
    wrong: {
      manifest:
        'apiVersion: example.com/v1\nkind: Worker\nmetadata: { name: web }\nspec: { pod: { spec: { containers: [{ name: main, image: app }] } } }',
      flags: '--workload-kind Worker=spec.template',
    },
    right: ['spec.template', 'spec.pod'],
    *resource(manifest, _catalog, { customKinds }) {
      const podKind = findPodKind(manifest.group, manifest.kind, customKinds);
      if (!podKind || !lacksPodSpec(manifest, podKind)) return;
      const templates: string[] = [];
      visitStrings(manifest.json, (_, path) => {
        if (path.at(-3) === 'containers' && path.at(-4) === 'spec') templates.push(path.slice(0, -4).join('.'));
      });
      const message = `it has no containers at ${[...podKind.template, 'spec'].join('.')}, so it is neither checked nor stamped. ${templates[0] ? `Did you mean the path ${quote(templates[0])}?` : 'Correct the path of its workload kind.'}`;
      yield { cause: manifest.kind, message };
    },
  },
);

/** The API server accepts any container's name in a `resourceFieldRef`, and the kubelet then fails to find it. */
export function absentContainer(field: PodField, pod: Pod): string | undefined {
  if (field.type !== 'resource' || field.container === '' || containerNamedBy(field, pod)) return undefined;
  return `the name of one of the pod's containers, and not ${quote(field.container)}`;
}

function* invalidName({ json, name }: Manifest): Violations {
  if (!textAt(json, ['metadata', 'name']) && name !== '') return; // The API server completes a `generateName`.
  const fault = objectNameFault(name);
  if (!fault) return;
  const message = `the name ${quote(name)} is not valid: ${fault}. Rename it.`;
  yield unlessSubstituted(name, { at: { path: ['metadata', 'name'] }, message });
}

/** Flux or envsubst may still make a valid name of `${APP}-config`, so that is only a note. */
function unlessSubstituted(name: string, violation: Violation): Violation {
  if (objectNameFault(name.replace(/\$\{\w[^{}]*\}/g, 'x'))) return violation;
  const message = `the name ${quote(name)} is valid only if a tool such as Flux fills in its variable before it is applied.`;
  return { ...violation, isNote: true, cause: name, message };
}

function* malformedFields(malformed: readonly Malformed[]): Violations {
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
    yield { at, message };
  }
}

const oddFieldsOf = shared(({ at }: Pod) => oddFields(at.value, 'PodSpec', at.path));

function* unknownFields(fields: readonly OddField[]): Violations {
  for (const field of fields) {
    if (!('known' in field)) continue;
    const name = String(field.path.at(-1));
    const meant =
      field.known.find((known) => known.toLowerCase().endsWith(name.toLowerCase())) ?? likelyMeant(name, field.known);
    const message = `Kubernetes has no field ${formatPath(field.path)}: kubectl refuses it, and other tools drop it. ${meant ? `Did you mean "${meant}"?` : 'Remove it, or correct its indentation.'}`;
    yield { at: field, message };
  }
}
