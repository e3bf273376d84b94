import { SourceContext, SourceEntry, SourceWarning } from './entry';
import { expanded, LayerContext } from './env/late-expansion';
import { misspeltNames, Override, Slip, slipsIn, staleInterpolations } from './override-notes';
import { Source } from './source';
import { fileAndFolderClashes } from '../kubernetes/values/paths';
import { sortedBy } from '../text/order';
import { quote } from '../text/printable';
import { withRule } from '../text/rule-name';
import { suggestKey } from '../text/suggestion';

export interface Layers {
  /** By name, in the order of their keys. */
  readonly entries: ReadonlyMap<string, SourceEntry>;
  readonly warnings: readonly SourceWarning[];
}

export interface LayerOptions extends Pick<SourceContext, 'secret' | 'secretType' | 'isSettled' | 'originOf'> {
  /** Whether the references in env files mean the final values, and not those of the moment. */
  readonly expandAfterLayers?: boolean;
}

/** Reads `sources`, which must not repeat a key, then `overrides`, of which the later wins. */
export function readLayers(
  sources: readonly Source[],
  overrides: readonly Source[],
  { expandAfterLayers, ...config }: LayerOptions,
): Layers {
  const entries = new Map<string, SourceEntry>();
  const warnings: SourceWarning[] = [];
  const overridden: Override[] = [];
  const slips: Slip[] = [];
  const latest = expandAfterLayers ? new Map<string, SourceEntry>() : undefined;

  const readLayer = (source: Source, overriding: boolean): void => {
    const context: LayerContext = {
      ...config,
      earlier: (name) => entries.get(name),
      latest,
      final: expandAfterLayers ? (name) => entries.get(name) : undefined,
      warn: (rule, message, options) => warnings.push({ rule, message, ...options }),
      take(name, taker) {
        if (!overriding) throw new Error(`${taker} belongs in "overrides". Move it there.`);
        const entry = entries.get(name);
        if (!entry) {
          throw new Error(
            `${taker}: no earlier layer has key ${quote(String(name))}. ${suggestKey(String(name), entries)}`,
          );
        }
        entries.delete(name);
        return entry;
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
      latest?.set(entry.name, entry);
    }
    const built = overriding ? [...entries.values()].filter(({ builtFrom }) => builtFrom) : [];
    for (const entry of built.length > 0 ? layer.values() : []) {
      overridden.push([entry, built.filter(({ builtFrom }) => builtFrom!.has(entry.name))]);
    }
    if (overriding) slips.push(...slipsIn(layer, entries));
    layer.forEach((entry, name) => entries.set(name, entry));
  };
  requireSources(sources, 'sources').forEach((source) => readLayer(source, false));
  requireSources(overrides, 'overrides').forEach((source) => readLayer(source, true));

  warnings.push(...staleInterpolations(overridden, entries), ...misspeltNames(slips, entries));

  const finished = [...entries.values()].map((entry) => expanded(entry));
  const sorted = sortedBy(finished, (entry) => entry.key);
  sorted.forEach((entry, index) => {
    if (entry.key === sorted[index - 1]?.key) {
      throw repeated(entry.key, sorted[index - 1], entry, 'Rename one of them.');
    }
  });
  const [clash] = fileAndFolderClashes(entries.keys());
  if (clash) {
    const [file, below] = clash.map((name) => entries.get(name)!);
    throw new Error(
      withRule(
        'path-conflict',
        `${quote(file.name)} is a file (${file.origin}) and a folder (${below.origin}). Rename one of them.`,
      ),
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
