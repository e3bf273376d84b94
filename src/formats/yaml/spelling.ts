import type { Node, Scalar } from 'yaml';
import { isMergeKey, keyOf, YamlDocument } from './document';
import { typeOfPlain } from './scalars';
import { readPlainScalar } from '../../kubernetes/values/yaml-scalars';
import { yamlLibrary } from '../libraries';
import { holdsMask, isVariable, placeholdersIn } from '../placeholders';
import { mapLeaves, Spelt, styleOf, withStyle } from '../spelt';

const TYPES_OF_TAGS: Partial<Record<string, Spelt['type']>> = {
  '!!int': 'number',
  '!!float': 'number',
  '!!bool': 'boolean',
  '!!timestamp': 'date',
};
const QUOTES = {
  PLAIN: undefined,
  QUOTE_DOUBLE: '"',
  QUOTE_SINGLE: "'",
  BLOCK_LITERAL: '|',
  BLOCK_FOLDED: '|',
} as const;
const ERB = /^<%.*%>$/;
const RUBY_SYMBOL = /^:[A-Za-z_]\w*$/;

/**
 * Which placeholders keep their quotes, or their lack of them. In a `base`, all that may need to. A quoted `${NAME}` or
 * `{{ }}` in a `patch` is an ordinary string, as Spring and Prometheus read those after they have parsed the file.
 * `loose` takes every `${NAME}` for an ordinary string.
 */
type Role = 'base' | 'patch' | 'loose';

/** A document in the form of a merge. `values` gets the value of each node. */
export function readSpelt(document: YamlDocument, values = new Map<Node, unknown>(), role: Role = 'base'): unknown {
  const { isCollection, isMap } = yamlLibrary();
  const speltKeys = (node: Node): [string, Spelt][] =>
    (isMap(node) ? node.items : []).flatMap(({ key, value }): [string, Spelt][] => {
      if (isMergeKey(key)) return [values.get(value as Node)].flat().flatMap((map) => [...(styleOf(map).keys ?? [])]);
      const name = values.get(key as Node);
      // Nobody means the coordinate `y` as a boolean.
      return name instanceof Spelt && !/^[yn]$/i.test(name.text) ? [[keyOf(name)!, name]] : [];
    });
  return document.toValue((scalar) => readScalar(scalar, role), {
    ownKeysWin: true,
    onValue(node, value) {
      values.set(node, value);
      if (isCollection(node)) withStyle(value as object, { tag: tagOf(node), keys: new Map(speltKeys(node)) });
    },
  });
}

/** To Python and Ruby, `1e-7` is text. Every reader takes `1.0e-7` for a number. */
export function inYamlSpelling(patch: unknown): unknown {
  return mapLeaves(patch, (leaf) => {
    const parts = leaf instanceof Spelt && leaf.type === 'number' && /^(-?\d+)(\.\d+)?e([-+])?(\d+)$/i.exec(leaf.text);
    return parts ? new Spelt(`${parts[1]}${parts[2] ?? '.0'}e${parts[3] ?? '+'}${parts[4]}`, 'number') : leaf;
  });
}

function readScalar(scalar: Scalar, role: Role): unknown {
  const text = scalar.source ?? '';
  const quotes = QUOTES[scalar.type!] ?? (text.includes('\n') ? '"' : undefined);
  const type = quotes ? 'text' : typeOfScalar(text);
  const tag = tagOf(scalar);
  if (tag === '!!null' || (!tag && type === 'null')) return null;
  // A standard tag may say no more than the scalar would without it.
  const implied = type === 'number' ? (/^[^x]*[.e]/i.test(text) ? '!!float' : '!!int') : type === 'boolean' && '!!bool';
  if (tag && tag !== (implied || (type === 'text' && '!!str'))) {
    return new Spelt(text, (TYPES_OF_TAGS[tag] === typeOfPlain(text) && TYPES_OF_TAGS[tag]) || 'text', quotes, tag);
  }
  if (type !== 'text' && type !== 'null') return new Spelt(text, type);

  // Other quotes would put escapes into a placeholder, and the tool that fills it in reads the file as text.
  const isFinal = role === 'patch' && quotes !== undefined;
  const hasEscapes = (placeholder: string): boolean => /["\\]/.test(placeholder) && (!isFinal || ERB.test(placeholder));
  if (holdsMask(text) || placeholdersIn(text).some(hasEscapes)) return new Spelt(text, 'text', quotes);
  // A value that is one placeholder has the type of what is filled in, unless it has quotes.
  const isPlaceholder = ERB.test(text) || (isVariable(text) && !isFinal && role !== 'loose');
  return isPlaceholder || (!quotes && RUBY_SYMBOL.test(text)) ? new Spelt(text, 'text', quotes && '"') : text;
}

function typeOfScalar(text: string): Spelt['type'] | 'null' {
  const type = typeOfPlain(text) ?? 'text';
  if (type === 'boolean') return /^(?:true|false)$/i.test(text) ? type : 'word';
  return type === 'number' && typeof readPlainScalar(text) !== 'number' ? 'word' : type;
}

/** As it is written. The tags of a map and a list say nothing. */
function tagOf({ tag }: Node): string | undefined {
  const short = tag?.replace(/^tag:yaml\.org,2002:/, '!!');
  if (!short || short === '!!map' || short === '!!seq') return undefined;
  return short.startsWith('!') ? short : `!<${short}>`;
}
