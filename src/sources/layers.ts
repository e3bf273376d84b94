import { SourceContext, SourceEntry, SourceWarning } from './entry';
import { Source } from './source';
import { fileAndFolderClashes } from '../kubernetes/paths';
import { sortedBy } from '../text/order';
import { quote } from '../text/printable';
import { suggestKey } from '../text/suggestion';

export interface Layers {
  /** By name, in the order of their keys. */
  readonly entries: ReadonlyMap<string, SourceEntry>;
  readonly warnings: readonly SourceWarning[];
}

/** Reads `sources`, which must not repeat a key, then `overrides`, of which the later wins. */
export function readLayers(
  sources: readonly Source[],
  overrides: readonly Source[],
  config: Pick<SourceContext, 'secret' | 'secretType' | 'isSettled'>,
): Layers {
  const entries = new Map<string, SourceEntry>();
  const warnings: SourceWarning[] = [];

  const readLayer = (source: Source, overriding: boolean): void => {
    const context: SourceContext = {
      ...config,
      earlier: (name) => entries.get(name),
      warn: (rule, message, options) => warnings.push({ rule, message, ...options }),
      remove(name) {
        if (!overriding) throw new Error('Source.remove belongs in "overrides". Move it there.');
        if (!entries.delete(name)) {
          throw new Error(
            `Source.remove: no earlier layer has key ${quote(String(name))}. ${suggestKey(String(name), entries)}`,
          );
        }
      },
    };
    const layer = new Map<string, SourceEntry>();
    for (const entry of source._read(context)) {
      if (layer.has(entry.name)) throw repeated(entry.name, layer.get(entry.name)!, entry, 'Rename one of them.');
      if (!overriding && entries.has(entry.name)) {
        throw repeated(
          entry.name,
          entries.get(entry.name)!,
          entry,
          'Remove one, or move the source that should win to "overrides".',
        );
      }
      layer.set(entry.name, entry);
    }
    layer.forEach((entry, name) => entries.set(name, entry));
  };
  requireSources(sources, 'sources').forEach((source) => readLayer(source, false));
  requireSources(overrides, 'overrides').forEach((source) => readLayer(source, true));

  const sorted = sortedBy(entries.values(), (entry) => entry.key);
  sorted.forEach((entry, index) => {
    if (entry.key === sorted[index - 1]?.key) {
      throw repeated(entry.key, sorted[index - 1], entry, 'Rename one of them.');
    }
  });
  const [clash] = fileAndFolderClashes(entries.keys());
  if (clash) {
    const [file, below] = clash.map((name) => entries.get(name)!);
    throw new Error(
      `${quote(file.name)} is a file (${file.origin}) and a folder (${below.origin}). Rename one of them. [path-conflict]`,
    );
  }
  return { entries: new Map(sorted.map((entry) => [entry.name, entry])), warnings };
}

function requireSources(sources: readonly Source[], prop: string): readonly Source[] {
  if (Array.isArray(sources) && sources.every((source) => source instanceof Source)) return sources;
  throw new Error(`"${prop}" must be a list of sources, such as [Source.directory('config')].`);
}

function repeated(key: string, first: SourceEntry, second: SourceEntry, fix: string): Error {
  return new Error(`key ${quote(key)} is repeated: it comes from ${first.origin} and from ${second.origin}. ${fix}`);
}
