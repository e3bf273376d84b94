import { quote, quoteSome } from './printable';

/** The candidate that `name` is most likely a slip for. By default, a third of its characters may differ. */
export function nearest(
  name: string,
  candidates: Iterable<string>,
  maxEdits = Math.max(2, Math.floor(name.length / 3)),
): string | undefined {
  const { distance } = require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  let best: string | undefined;
  let fewest = maxEdits + 1;
  for (const candidate of candidates) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < fewest) [best, fewest] = [candidate, edits];
  }
  return best;
}

/** The sentence that follows "there is no such name": the nearest name, or else the names there are. */
export function suggest(
  name: string,
  candidates: Iterable<string>,
  originOf?: (candidate: string) => string | undefined,
): string {
  const choices = [...candidates];
  const best = nearest(name, choices);
  if (best === undefined) return choices.length > 0 ? `Choose from ${quoteSome(choices)}.` : 'Add it first.';
  const origin = originOf?.(best);
  return `Did you mean ${quote(best)}${origin ? ` (${origin})` : ''}?`;
}

/** `suggest` for the keys of a config, with the place that the nearest one comes from. */
export function suggestKey(key: string, entries: ReadonlyMap<string, { readonly origin?: string }>): string {
  return suggest(key, entries.keys(), (candidate) => entries.get(candidate)?.origin);
}
