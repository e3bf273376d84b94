import type { Node } from 'yaml';
import { ScalarReader, YamlDocument } from './document';
import { Layout, Splicer } from './splicer';
import { TextEdits } from './text-edits';
import { JsonObject } from '../../data/json';
import { isSame } from '../spelt';

export interface SpliceRules {
  readonly readScalar: ScalarReader;
  readonly layout: Layout;
}

/** Reads a document, and puts the value of each node into `values`. */
type DocumentReader = (document: YamlDocument, values: Map<Node, unknown>) => unknown;

/** `splicedDocument`, for a text of one document. */
export function spliced(text: string, wanted: JsonObject, { readScalar, layout }: SpliceRules): string | undefined {
  const read: DocumentReader = (document, values) =>
    document.toValue(readScalar, { onValue: (node, value) => values.set(node, value) });
  return splicedDocument(text, 0, wanted, read, layout);
}

/**
 * The text, with one of its documents edited to hold `wanted`. Only the characters that must change do: writing the
 * document anew would lose its layout, and turn an `0644` or a `no` into something that is read differently.
 *
 * The result is read back. Returns undefined if its values are not as wanted, or a comment has gone astray.
 */
export function splicedDocument(
  text: string,
  index: number,
  wanted: unknown,
  read: DocumentReader,
  layout: Layout,
): string | undefined {
  const documents = [...YamlDocument.parseAll(text, '')];
  const values = new Map<Node, unknown>();
  const expected = documents.map((document) => read(document, values));
  expected[index] = wanted;

  const edits = new TextEdits(text);
  const { aliases, root } = documents[index];
  if (!new Splicer(edits, aliases, values, layout).changeRoot(root!, wanted)) return undefined;
  const result = edits.result();
  try {
    const actual = Array.from(YamlDocument.parseAll(result, ''), (document) => read(document, new Map()));
    return isSame(actual, expected) && edits.keptComments(result) ? result : undefined;
  } catch {
    return undefined;
  }
}
