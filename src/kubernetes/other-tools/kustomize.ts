import { ANY_CHANGE, Change, patchChanges, replacementChanges } from './kustomize-changes';
import { JsonObject, listAt, objectAt, textAt, textsAt } from '../../data/json';
import { ConfigKind } from '../objects/config-object';

/** The files that a kustomization names, by their paths from its folder. Each answer is undefined if it cannot be read. */
export interface NamedFiles {
  /** The documents of a YAML file. The kustomization may also hold their text in place of a path. */
  documents(pathOrText: string): unknown[] | undefined;
  /** The keys that an env file sets. */
  envKeys(path: string): string[] | undefined;
  /** Says that the file is data for a generator, whatever it looks like. */
  markAsData(path: string): void;
}

/** An object that a generator makes. */
export interface Generated {
  readonly kind: ConfigKind;
  readonly name: string;
  readonly namespace?: string;
  readonly annotations: JsonObject;
  readonly keys: readonly string[];
  readonly keysKnown: boolean;
}

/** What one kustomization may do to the objects below it. Nothing is built: this only tells what is certain from what is not. */
export interface Kustomization {
  readonly resources: readonly string[];
  readonly components: readonly string[];
  readonly generated: readonly Generated[];
  readonly changes: readonly Change[];
  readonly namespace?: string;
  readonly namePrefix: string;
  readonly nameSuffix: string;
  /** The names that it replaces in `$(NAME)`. */
  readonly variables: readonly string[];
  /** A chart or a plug-in adds objects that only a build shows. */
  readonly addsUnseen: boolean;
}

export const KUSTOMIZATION_FILES = ['kustomization.yaml', 'kustomization.yml', 'Kustomization'];

/**
 * Each built-in plug-in that `generators` or `transformers` can name, as the fields of a kustomization that do the same.
 *
 * @see https://github.com/kubernetes-sigs/kustomize/tree/master/api/internal/builtins
 */
const PLUGINS: Record<string, (config: JsonObject) => JsonObject> = {
  ConfigMapGenerator: (config) => ({ configMapGenerator: [{ ...(config.metadata as object), ...config }] }),
  SecretGenerator: (config) => ({ secretGenerator: [{ ...(config.metadata as object), ...config }] }),
  PatchTransformer: (config) => ({ patches: [config] }),
  PatchJson6902Transformer: (config) => ({ patches: [{ ...config, patch: config.jsonOp }] }),
  PatchStrategicMergeTransformer: ({ paths, patches }) => ({ patchesStrategicMerge: [paths, patches].flat() }),
  ReplacementTransformer: ({ replacements }) => ({ replacements }),
  NamespaceTransformer: (config) => ({ namespace: textAt(config, ['metadata', 'namespace']) }),
  PrefixTransformer: ({ prefix }) => ({ namePrefix: prefix }),
  SuffixTransformer: ({ suffix }) => ({ nameSuffix: suffix }),
  PrefixSuffixTransformer: ({ prefix, suffix }) => ({ namePrefix: prefix, nameSuffix: suffix }),
  AnnotationsTransformer: ({ annotations }) => ({ commonAnnotations: annotations }),
  HashTransformer: () => ({}),
  ImageTagTransformer: () => ({}),
  LabelTransformer: () => ({}),
  ReplicaCountTransformer: () => ({}),
};

/** @see https://github.com/kubernetes-sigs/kustomize/blob/master/api/types/kustomization.go */
export function readKustomization(json: unknown, files: NamedFiles): Kustomization {
  const [generators, transformers] = ['generators', 'transformers'].map((list) => pluginsIn(json, list, files));
  const parts = [json, ...generators, ...transformers];
  const all = (field: string): unknown[] => parts.flatMap((part) => listAt(part, [field]));
  const texts = (path: string): string[] => parts.flatMap((part) => textsAt(part, path));
  const fileOrInline = (item: unknown): unknown[] | undefined =>
    files.documents(typeof item === 'string' ? item : (textAt(item, ['path']) ?? textAt(item, ['patch']) ?? '\n'));

  const generated: Generated[] = [];
  const changes = [
    ...[...all('patches'), ...all('patchesJson6902'), ...texts('patchesStrategicMerge')].flatMap((patch) =>
      patchChanges(patch, fileOrInline(patch)),
    ),
    ...all('replacements').flatMap((item) => replacementChanges(textAt(item, ['path']) ? fileOrInline(item) : [item])),
    { target: {}, fields: annotationFields(texts('commonAnnotations')) },
    ...(transformers.includes(undefined) ? [ANY_CHANGE] : []),
  ];
  for (const kind of ['ConfigMap', 'Secret'] as const) {
    for (const generator of all(kind === 'Secret' ? 'secretGenerator' : 'configMapGenerator')) {
      const made = readGenerator(kind, generator, objectAt(json, ['generatorOptions', 'annotations']), files);
      const behavior = textAt(generator, ['behavior']);
      if (behavior !== 'merge' && behavior !== 'replace') {
        generated.push(made);
      } else {
        changes.push({
          target: made,
          fields: [...dataFieldsOf(made, behavior === 'merge'), ...annotationFields(Object.keys(made.annotations))],
        });
      }
    }
  }
  ['helmCharts.*.valuesFile', 'helmCharts.*.additionalValuesFiles', 'configurations', 'crds', 'openapi.path']
    .flatMap(texts)
    .forEach((path) => files.markAsData(path));

  return {
    resources: [...texts('resources'), ...texts('bases')],
    components: texts('components'),
    generated,
    changes,
    namespace: texts('namespace').at(-1),
    namePrefix: texts('namePrefix').reverse().join(''),
    nameSuffix: texts('nameSuffix').join(''),
    variables: texts('vars.*.name'),
    addsUnseen: parts.includes(undefined) || all('helmCharts').length + all('helmChartInflationGenerator').length > 0,
  };
}

/** The fields of data that a generator sets in an object which is there already. */
export function dataFieldsOf({ keys, keysKnown }: Generated, keepsOthers: boolean): Change['fields'] {
  return keepsOthers && keysKnown ? keys.map((key) => ['data', key]) : [['data']];
}

function annotationFields(names: readonly string[]): Change['fields'] {
  return names.map((name) => ['metadata', 'annotations', name]);
}

/** Undefined stands for a plug-in that may do anything, such as ksops or a function in a container. */
function pluginsIn(json: unknown, list: string, files: NamedFiles): (JsonObject | undefined)[] {
  return textsAt(json, list)
    .flatMap((pathOrText) => files.documents(pathOrText) ?? [undefined])
    .map((config) => {
      textsAt(config, 'files').forEach((path) => files.markAsData(path));
      const kind = textAt(config, ['kind']) ?? '';
      const isKnown = textAt(config, ['apiVersion']) === 'builtin' && Object.hasOwn(PLUGINS, kind);
      return isKnown ? PLUGINS[kind](config as JsonObject) : undefined;
    });
}

function readGenerator(kind: ConfigKind, generator: unknown, annotations: JsonObject, files: NamedFiles): Generated {
  const ofEnvFiles = [...textsAt(generator, 'envs'), ...textsAt(generator, 'env')].map((path) => files.envKeys(path));
  const ofFiles = textsAt(generator, 'files').map((source) => {
    const [path, key = path.split('/').at(-1)!] = source.split('=').reverse();
    files.markAsData(path);
    return key;
  });
  const ofLiterals = textsAt(generator, 'literals').map((literal) => literal.split('=')[0]);
  return {
    kind,
    name: textAt(generator, ['name']) ?? '',
    namespace: textAt(generator, ['namespace']),
    annotations: { ...annotations, ...objectAt(generator, ['options', 'annotations']) },
    keys: [...ofLiterals, ...ofFiles, ...ofEnvFiles.flatMap((keys) => keys ?? [])],
    keysKnown: !ofEnvFiles.includes(undefined),
  };
}
