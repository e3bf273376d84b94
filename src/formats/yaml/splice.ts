import { isDeepStrictEqual } from 'node:util';
import type { Alias, Node, Pair, YAMLMap } from 'yaml';
import { BlockYaml, isCollection } from './block-writer';
import { yamlLibrary } from '../libraries';
import { isMergeKey, pairOf, ScalarReader, YamlDocument } from './document';
import { toYaml } from './writer';
import { isObject, JsonObject, valueAt } from '../../data/json';
import { quote } from '../../text/printable';

type NodePair = Pair<Node, Node | null>;

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export interface SpliceRules {
  readonly readScalar: ScalarReader;
  /** `compact` puts new values on one line and new keys first. `block` writes them as a person would, and last. */
  readonly layout: 'compact' | 'block';
}

const writer = new BlockYaml();

/**
 * The text of a document, edited to hold `wanted`. Only the characters that must change do: writing the document
 * anew would lose its layout, and turn an `0644` or a `no` into something that is read differently.
 *
 * Returns undefined if that cannot be done without changing something else, as with some anchors and merges.
 */
export function spliced(text: string, wanted: JsonObject, { readScalar, layout }: SpliceRules): string | undefined {
  const [tree] = YamlDocument.parseAll(text, '');
  const splicer = new Splicer(text, tree.aliases, layout === 'block');
  splicer.change(tree.root!, tree.toValue(readScalar), wanted);
  const result = splicer.result();
  try {
    const [edited] = YamlDocument.parseAll(result, '');
    return isDeepStrictEqual(edited.toValue(readScalar), wanted) ? result : undefined;
  } catch {
    return undefined;
  }
}

class Splicer {
  private readonly edits: Edit[] = [];
  private readonly newline: string;

  constructor(
    private readonly text: string,
    private readonly aliases: ReadonlyMap<Alias, Node>,
    private readonly inBlocks: boolean,
  ) {
    this.newline = text.includes('\r\n') ? '\r\n' : '\n';
  }

  public change(node: Node, before: unknown, after: unknown): void {
    if (isDeepStrictEqual(before, after)) return;
    this.writeOutAliases(node, before);

    const { isMap, isSeq } = yamlLibrary();
    if (isMap(node) && isObject(before) && isObject(after) && (!this.inBlocks || isCollection(after))) {
      this.changeMap(node as YAMLMap<Node, Node | null>, before, after);
    } else if (!this.inBlocks && isSeq(node) && Array.isArray(before) && Array.isArray(after)) {
      node.items.forEach((item, index) => this.change(item as Node, before[index], after[index]));
    } else {
      this.replace(node, after);
    }
  }

  public result(): string {
    // Of two edits to one node, the later knows more.
    const edits = [...new Map(this.edits.map((edit) => [`${edit.start}-${edit.end}`, edit])).values()];
    let position = 0;
    let result = '';
    for (const { start, end, text } of edits.sort((a, b) => a.start - b.start || a.end - b.end)) {
      result += this.text.slice(position, Math.max(position, start)) + text;
      position = Math.max(position, end);
    }
    return result + this.text.slice(position);
  }

  private changeMap(map: YAMLMap<Node, Node | null>, before: JsonObject, after: JsonObject): void {
    // New keys go after the last merge, which would otherwise override them.
    const lastMerge = map.items.map(({ key }) => isMergeKey(key)).lastIndexOf(true);
    const added: [string, unknown][] = [];
    for (const name of new Set([...Object.keys(before), ...Object.keys(after)])) {
      const [was, is] = [valueAt(before, [name]), valueAt(after, [name])];
      if (isDeepStrictEqual(was, is)) continue;
      const pair = pairOf(map, name) as NodePair | undefined;
      if (is === undefined) {
        if (pair?.value) this.writeOutAliases(pair.value, was);
        if (pair) this.remove(map, pair);
      } else if (
        pair?.value &&
        this.inBlocks &&
        !map.flow &&
        !(yamlLibrary().isMap(pair.value) && isObject(is) && isCollection(is))
      ) {
        this.writeOutAliases(pair.value, was);
        this.rewrite(map, pair, is);
      } else if (pair?.value) {
        this.change(pair.value, was, is);
      } else {
        added.push([name, is]);
      }
    }
    if (added.length > 0) this.insert(map, Object.fromEntries(added), map.items[lastMerge]);
  }

  /** Whoever shares this node through an alias keeps the old value. */
  private writeOutAliases(node: Node, value: unknown): void {
    for (const [alias, target] of this.aliases) if (target === node) this.replace(alias, value);
  }

  /** Replaces all that follows a key of a block map, except the comment on the key's line. */
  private rewrite(map: YAMLMap, { key, value }: NodePair, wanted: unknown): void {
    const start = this.text.indexOf(':', key.range![1]) + 1;
    const [valueStart, valueEnd] = value!.range!;
    const lineEnd = this.nextLineStart(start);
    const outside =
      valueEnd < lineEnd
        ? this.text.slice(Math.max(start, valueEnd), lineEnd)
        : this.text.slice(start, Math.min(valueStart, lineEnd));
    const comment = /(?:^|[ \t]+)#[^\r\n]*/.exec(outside)?.[0].replace(/^#/, ' #') ?? '';
    const text = writer.afterColon(wanted, this.indentOf(map)).replace('\n', () => `${comment}\n`);
    this.edits.push({
      start,
      end: this.nextLineStart(Math.max(start, valueEnd - 1)),
      text: text.replaceAll('\n', this.newline),
    });
  }

  private indentOf({ range }: YAMLMap): string {
    return ' '.repeat(range![0] - this.lineStart(range![0]));
  }

  private replace(node: Node, value: unknown): void {
    const [start, end] = node.range!;
    const original = this.text.slice(start, end);
    const isPlainWord = typeof value === 'string' && /^[\w.-]+:[\w.-]+$/.test(value) && !/^["']/.test(original);
    const gap = this.text[start - 1] === ':' ? ' ' : '';
    const after = original.endsWith('\n') ? this.newline : this.text[end] === '#' ? ' ' : '';
    this.edits.push({ start, end, text: gap + (isPlainWord ? value : asFlow(value)) + after });
  }

  private remove(map: YAMLMap, { key, value }: NodePair): void {
    const [start, end] = [key.range![0], (value ?? key).range![1]];
    this.edits.push(
      map.flow
        ? { start, end: end + /^(?:\s*,)?/.exec(this.text.slice(end))![0].length, text: '' }
        : { start: this.lineStart(start), end: this.nextLineStart(end - 1), text: '' },
    );
  }

  private insert(map: YAMLMap<Node, Node | null>, added: JsonObject, merge: NodePair | undefined): void {
    const push = (at: number, text: string): void => void this.edits.push({ start: at, end: at, text });
    if (map.flow) {
      const pairs = asFlow(added).slice(1, -1);
      return merge
        ? push(merge.value!.range![1], `, ${pairs}`)
        : push(map.range![0] + 1, map.items.length > 0 ? `${pairs}, ` : pairs);
    }

    const first = map.range![0];
    const indent = this.indentOf(map);
    if (this.inBlocks) {
      const { key, value } = map.items.at(-1)!;
      return push(
        this.nextLineStart((value ?? key).range![1] - 1),
        writer.block(added, indent).replaceAll('\n', this.newline),
      );
    }
    const lines = toYaml(added).replace(/(.*)\n/g, `${indent}$1${this.newline}`);
    if (merge) return push(this.nextLineStart(merge.value!.range![1] - 1), lines);
    // After "- ", the first key shares its line.
    if (!this.text.startsWith(indent, this.lineStart(first))) return push(first, lines.trimStart() + indent);
    // Above the first key, and above the comments that belong to it.
    let at = this.lineStart(first);
    while (at > 0 && /^\s*#/.test(this.text.slice(this.lineStart(at - 1), at))) at = this.lineStart(at - 1);
    push(at, lines);
  }

  private lineStart(offset: number): number {
    return offset === 0 ? 0 : this.text.lastIndexOf('\n', offset - 1) + 1;
  }

  private nextLineStart(offset: number): number {
    return this.text.indexOf('\n', offset) + 1;
  }
}

function asFlow(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(asFlow).join(', ')}]`;
  if (isObject(value)) {
    return `{${Object.entries(value)
      .map(([key, item]) => `${quote(key)}: ${asFlow(item)}`)
      .join(', ')}}`;
  }
  return typeof value === 'string' ? quote(value) : writer.inline(value);
}
