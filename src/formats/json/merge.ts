import { readJson } from './document';
import { JsonEditor, Span } from './editor';
import { asStrictJson, repeatsIn } from './syntax';
import { codeBeside, Token } from './tokens';
import { JsonObject } from '../../data/json';
import { EditableDocument, MAX_DEPTH, repeatedKeyError, tooDeep } from '../format';
import { decimalText, plainBoolean } from '../scalars';
import { isMap, isSame, mapLeaves, mergePatch, Spelt } from '../spelt';

/** A value, and where it and its fields are written. */
interface JsonNode extends Span {
  readonly value: unknown;
  readonly fields?: ReadonlyMap<string, JsonNode & { readonly key: Token }>;
}

export function openJson(text: string, origin: string): EditableDocument {
  const [repeat] = repeatsIn(asStrictJson(text, origin));
  if (repeat) throw repeatedKeyError(origin, repeat);
  const rootOf = (editor: JsonEditor): JsonNode => readNode(codeBeside(editor.start, 'next'), origin);
  let located: EditableDocument['lineAt'] | undefined;

  return {
    value: rootOf(new JsonEditor(text)).value,
    lineAt: (path) => (located ??= readJson(text, origin).lineAt)(path),
    patched(patch) {
      const editor = new JsonEditor(text);
      const root = rootOf(editor);
      applyPatch(editor, root, patch);

      const result = editor.text;
      asStrictJson(result, origin);
      const proof = new JsonEditor(result);
      const commentsOf = ({ comments }: JsonEditor): string[] => Array.from(comments, (comment) => comment.text);
      const isExact = isSame(rootOf(proof).value, mergePatch(root.value, patch));
      return isExact && isSame(commentsOf(proof), commentsOf(editor)) ? result : undefined;
    },
  };
}

function applyPatch(editor: JsonEditor, node: JsonNode, patch: unknown): void {
  if (!node.fields || !isMap(patch)) {
    const value = mergePatch(undefined, patch);
    if (!isSame(value, node.value)) editor.replace(node, stringify(value));
    return;
  }
  for (const [name, item] of Object.entries(patch)) {
    const field = node.fields.get(name);
    if (field && item === null) editor.remove(field.key, field);
    else if (field) applyPatch(editor, field, item);
    else if (item !== null) editor.add(node, `${JSON.stringify(name)}: ${stringify(mergePatch(undefined, item))}`);
  }
}

/** The text must be valid. */
function readNode(first: Token, origin: string, depth = 0): JsonNode {
  const { text } = first;
  if (text !== '{' && text !== '[') {
    const type = /^[tf]/.test(text) ? 'boolean' : 'number';
    return { first, last: first, value: /^["n]/.test(text) ? JSON.parse(text) : new Spelt(text, type) };
  }
  if (depth > MAX_DEPTH) throw tooDeep(origin);

  const next = (token: Token): Token => codeBeside(token, 'next');
  const items: (JsonNode & { key: Token })[] = [];
  let token = next(first);
  while (token.text !== '}' && token.text !== ']') {
    const item = { ...readNode(text === '{' ? next(next(token)) : token, origin, depth + 1), key: token };
    items.push(item);
    token = next(item.last);
    if (token.text === ',') token = next(token);
  }
  if (text === '[') return { first, last: token, value: items.map(({ value }) => value) };
  const fields = new Map(items.map((item) => [JSON.parse(item.key.text) as string, item]));
  const value: JsonObject = Object.fromEntries(Array.from(fields, ([name, field]) => [name, field.value]));
  return { first, last: token, value, fields };
}

/** A patch from any format, spelt as if it had been read from JSON. A date becomes a string. */
export function inJsonSpelling(patch: unknown): unknown {
  return mapLeaves(patch, (leaf) => {
    if (!(leaf instanceof Spelt)) return leaf;
    if (leaf.type === 'number') return new Spelt(decimalText(leaf)!, 'number');
    return leaf.type === 'boolean' ? plainBoolean(leaf) : leaf.text;
  });
}

function stringify(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(stringify).join(',')}]`;
  if (!isMap(value)) return value instanceof Spelt ? value.text : JSON.stringify(value);
  const fields = Object.entries(value).map(([name, item]) => `${JSON.stringify(name)}:${stringify(item)}`);
  return `{${fields.join(',')}}`;
}
