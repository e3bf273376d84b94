import { Problem, Problems } from './problem';
import { Field } from '../data/field';
import {
  ConfigObject,
  describeKey,
  describeObject,
  isVisibleToEnv,
  listedKeys,
} from '../kubernetes/objects/config-object';
import { idOf, labelOf } from '../kubernetes/objects/manifest';
import { mountedVolumes, ObjectRef } from '../kubernetes/objects/pod';
import { ResolvedContainer, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { keyFault } from '../kubernetes/values/names';
import { quote } from '../text/printable';
import { suggest, suggestKey } from '../text/suggestion';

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
  for (const volume of mountedVolumes(resolved.workload.pod)) {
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
  if (ref.optional || about.entries.has(key) || about.possibleKeys?.includes(key)) return;
  if (!about.keysKnown) return yield* unlistedKey(about, key, reader, at);
  const fix = suggestKey(key, about.entries);
  yield {
    rule: 'missing-key',
    at,
    about,
    message: `${reader} reads key ${quote(key)}, which ${describeObject(about)} does not have. ${fix}`,
  };
}

/** A resource such as an ExternalSecret lists the keys that it makes. Something else may add more, so this is a note. */
export function* unlistedKey(about: ConfigObject, key: string, reader: string, at: Field): Problems {
  const keys = listedKeys(about);
  if (!about.producer || !keys || keys.includes(key)) return;
  yield {
    rule: 'missing-key',
    at,
    about,
    isNote: true,
    cause: `${idOf(about)} ${key}`,
    message: `${reader} reads key ${quote(key)}, which ${labelOf(about.producer.manifest)} does not list for ${describeObject(about)}. ${suggest(key, keys)}`,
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
