import { isDeepStrictEqual } from 'node:util';
import { Alias, isMap, isSeq, Node, Pair, YAMLMap } from 'yaml';
import { isMergeKey, pairOf } from '../../io/yaml-document';
import { toYaml } from '../../io/yaml-writer';
import { isObject, JsonObject, valueAt } from '../../kubernetes/json';
import { printable } from '../../text/printable';
import { InputDocument, readAsKubectl } from '../input/documents';

type NodePair = Pair<Node, Node | null>;

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/**
 * The text of a document, edited to hold `wanted`. Only the characters that must change do: writing the document
 * anew would lose its layout, and turn an `0644` or a `no` into something that kubectl reads differently.
 */
export function spliced(document: InputDocument, wanted: JsonObject): string {
  const tree = document.parse()!;
  const splicer = new Splicer(document.text, tree.aliases);
  splicer.change(tree.root!, tree.toValue(readAsKubectl), wanted);
  const text = splicer.result();
  if (!readsAs(text, wanted)) {
    throw new Error(
      `${document.placeOf([])}: the checksums cannot be added without changing something else. Write the pod template without anchors and "<<".`,
    );
  }
  return text;
}

function readsAs(text: string, wanted: JsonObject): boolean {
  try {
    return isDeepStrictEqual(new InputDocument(text, '', 1).json, wanted);
  } catch {
    return false;
  }
}

class Splicer {
  private readonly edits: Edit[] = [];
  private readonly newline: string;

  constructor(
    private readonly text: string,
    private readonly aliases: ReadonlyMap<Alias, Node>,
  ) {
    this.newline = text.includes('\r\n') ? '\r\n' : '\n';
  }

  public change(node: Node, before: unknown, after: unknown): void {
    if (isDeepStrictEqual(before, after)) return;
    // Whoever shares this node through an alias keeps the old value.
    for (const [alias, target] of this.aliases) if (target === node) this.replace(alias, before);

    if (isMap(node) && isObject(before) && isObject(after)) {
      this.changeMap(node as YAMLMap<Node, Node | null>, before, after);
    } else if (isSeq(node) && Array.isArray(before) && Array.isArray(after)) {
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
        if (pair) this.remove(map, pair);
      } else if (pair?.value) {
        this.change(pair.value, was, is);
      } else {
        added.push([name, is]);
      }
    }
    if (added.length > 0) this.insert(map, Object.fromEntries(added), map.items[lastMerge]);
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
    const indent = ' '.repeat(first - this.lineStart(first));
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
  return printable(JSON.stringify(value, undefined, 1).replace(/(,?)\n */g, (_, comma: string) => comma && ', '));
}
