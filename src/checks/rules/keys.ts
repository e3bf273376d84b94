import { valuesReadBy } from './flux';
import { replacedKeys } from './other-tools';
import { objectAt } from '../../data/json';
import {
  ConfigObject,
  describeKey,
  describeObject,
  Entry,
  isVisibleToEnv,
  listedKeys,
} from '../../kubernetes/objects/config-object';
import { idOf, labelOf } from '../../kubernetes/objects/manifest';
import { mountedVolumes, ObjectRef } from '../../kubernetes/objects/pod';
import { unmetRequirement } from '../../kubernetes/objects/secret-types';
import { ResolvedContainer, ResolvedWorkload } from '../../kubernetes/resolve/resolver';
import { keyFault } from '../../kubernetes/values/names';
import { quote } from '../../text/printable';
import { suggest, suggestKey } from '../../text/suggestion';
import { defineRules, Severity, Violation, Violations } from '../rule';

/** Whether the keys of an object are valid, and are those that its readers ask for. */
export const KEY_RULES = defineRules(
  {
    name: 'invalid-key',
    severity: Severity.ERROR,
    description: 'A key that the API server refuses, or one that is in both `data` and `binaryData`.',
    wrong: { data: 'conf/app.conf: debug' },
    right: ['conf/', ''],
    *object({ entries }, { json }) {
      const textKeys = objectAt(json, ['data']);
      for (const entry of entries.values()) {
        const fault = keyFault(entry.key);
        if (fault) yield inEntry(entry, `is not valid: ${fault}. Rename it.`);
        if (entry.field === 'binaryData' && Object.hasOwn(textKeys, entry.key)) {
          yield inEntry(entry, 'is in both data and binaryData. Keep one.');
        }
      }
    },
    *container(container, resolved) {
      for (const { name, ref, key, about, entry } of keysNotInEnv(container, resolved)) {
        const fault = !entry && keyFault(key);
        if (!fault) continue;
        const message = `env ${name} reads key ${quote(key)}, which is not valid: ${fault}. Correct it.`;
        yield { at: ref.at.get('key'), about, message };
      }
    },
  },
  {
    name: 'missing-key',
    severity: Severity.ERROR,
    description:
      'A key that a pod or a HelmRelease requires and the object lacks, or one in `binaryData` that a variable reads.',
    details:
      'A key that a resource such as an ExternalSecret does not list is a note, because something else may add it. So is a key that OpenShift removes when it injects a CA bundle.',
    wrong: {
      data: 'host: db',
      container: 'env: [{ name: HOST, valueFrom: { configMapKeyRef: { name: settings, key: hots } } }]',
    },
    right: ['hots', 'host'],
    *container(container, resolved) {
      for (const { name, ref, key, about, entry } of keysNotInEnv(container, resolved)) {
        if (!entry && !keyFault(key)) yield* missingKey(about, ref, key, `env ${name}`, ref.at.get('key'));
        if (entry && (!ref.optional || about.generated)) yield binaryKey(about, ref, key, `env ${name}`);
      }
      // Where the library chose binaryData, a value is lost. Whoever writes it by hand may mean to hide the key.
      yield* binaryKeysInEnvFrom(container, resolved, ({ generated }) => Boolean(generated));
      for (const { selection, files, path, contents, at } of container.mounts) {
        const source = selection && files.get(path)?.source;
        if (typeof source === 'object' && contents.openSources.some(({ object }) => object === source.object)) {
          yield* unlistedKey(source.object, source.key, `the mount at ${quote(path)}`, at);
        }
      }
    },
    *pod(resolved) {
      const { workload, objectOf } = resolved;
      yield* replacedKeys(resolved);
      for (const { name, fileSources = [] } of mountedVolumes(workload.pod)) {
        for (const source of fileSources) {
          if (source.type !== 'object') continue;
          const about = objectOf(source.ref);
          for (const { key, at } of source.items.filter((item) => item.key !== '' && !about.entries.has(item.key))) {
            yield* missingKey(about, source.ref, key, `volume ${quote(name)}`, at);
          }
        }
      }
    },
    *resource(manifest, catalog) {
      for (const { ref, key, about } of valuesReadBy(manifest, catalog)) {
        const entry = about.entries.get(key);
        if (!entry) yield* missingKey(about, ref, key, 'valuesFrom', ref);
        if (!entry || isVisibleToEnv(entry) || ref.optional) continue;
        const message = `valuesFrom cannot get ${describeKey(about, key)}: Flux does not read binaryData. Move it to data.`;
        yield { at: ref, about, message };
      }
    },
  },
  {
    name: 'incomplete-secret',
    severity: Severity.ERROR,
    description: 'A typed Secret without the keys of its type.',
    wrong: { secret: 'type: kubernetes.io/basic-auth\nstringData: { user: shop }' },
    right: ['user', 'username'],
    *object(object) {
      const lacking = unmetRequirement(object);
      if (!lacking) return;
      const message = `a Secret of type ${object.type} needs ${lacking}. Add it, or use another type.`;
      yield { at: { path: ['type'] }, message };
    },
  },
);

/** A violation in one entry of an object. `predicate` continues the sentence that names the entry. */
export function inEntry({ field, key, origin }: Entry, predicate: string): Violation {
  return { at: { path: [field, key] }, message: `key ${quote(key)}${origin ? ` (${origin})` : ''} ${predicate}` };
}

export function* binaryKeysInEnvFrom(
  { spec, environment }: ResolvedContainer,
  { objectOf }: ResolvedWorkload,
  isWanted: (object: ConfigObject) => boolean,
): Violations {
  for (const { prefix, refs } of spec.envFrom) {
    for (const ref of refs.filter((other) => isWanted(objectOf(other)))) {
      for (const entry of objectOf(ref).entries.values()) {
        if (isVisibleToEnv(entry) || environment.variables.get(prefix + entry.key)?.viaEnvFrom === false) continue;
        yield binaryKey(objectOf(ref), ref, entry.key, 'envFrom');
      }
    }
  }
}

/** The variables whose key gives them no value: the object lacks the key, or has it as the `entry` in binaryData. */
function* keysNotInEnv(
  { spec }: ResolvedContainer,
  { objectOf }: ResolvedWorkload,
): Iterable<{ name: string; ref: ObjectRef; key: string; about: ConfigObject; entry?: Entry }> {
  for (const { name, sources = [] } of spec.env) {
    for (const source of sources) {
      if (source.type !== 'key') continue;
      const about = objectOf(source.ref);
      const entry = about.entries.get(source.key);
      if (!entry || !isVisibleToEnv(entry)) yield { name, ref: source.ref, key: source.key, about, entry };
    }
  }
}

/** For a key that the object has no entry for. */
function* missingKey(
  about: ConfigObject,
  ref: Pick<ObjectRef, 'optional'>,
  key: string,
  reader: string,
  at: Violation['at'],
): Violations {
  if (ref.optional || about.possibleKeys?.includes(key)) return;
  if (!about.keysKnown) return yield* unlistedKey(about, key, reader, at);
  const message = `${reader} reads key ${quote(key)}, which ${describeObject(about)} does not have. ${suggestKey(key, about.entries)}`;
  yield { at, about, message };
}

/** A resource such as an ExternalSecret lists the keys that it makes. Something else may add more, so this is a note. */
function* unlistedKey(about: ConfigObject, key: string, reader: string, at: Violation['at']): Violations {
  const keys = listedKeys(about);
  if (!about.producer || !keys || keys.includes(key)) return;
  const message = `${reader} reads key ${quote(key)}, which ${labelOf(about.producer.manifest)} does not list for ${describeObject(about)}. ${suggest(key, keys)}`;
  yield { at, about, isNote: true, cause: `${idOf(about)} ${key}`, message };
}

function binaryKey(about: ConfigObject, { at }: ObjectRef, key: string, reader: string): Violation {
  const why = about.generated
    ? ' It is there because it is not UTF-8, or holds text that cdk8s cannot write exactly.'
    : '';
  const message = `${reader} cannot get ${describeKey(about, key)}: variables never come from binaryData.${why} Mount it as a file, or keep it in a Secret.`;
  return { at, about, message };
}
