import type { Alias, Node, YAMLMap, YAMLSeq } from 'yaml';
import { BlockYaml, isCollection } from './block-writer';
import { isMergeKey, keyOf, NodePair } from './document';
import { TextEdits } from './text-edits';
import { toYaml } from './writer';
import { JsonObject, valueAt } from '../../data/json';
import { quote } from '../../text/printable';
import { yamlLibrary } from '../libraries';
import { holdsMask } from '../placeholders';
import { childrenOf, isMap, isSame, Spelt, styleOf, withStyle } from '../spelt';

/**
 * `compact` puts new values on one line and new keys first. `block` writes them as a person would, and last.
 * `cautious` is `block` with quotes around text of several lines, and takes indented comments away with their field.
 */
export type Layout = 'compact' | 'block' | 'cautious';

/** The place of a value in a block map or list: just after the `:` or `-`, in a collection at this column. */
interface Slot {
  readonly start: number;
  readonly column: number;
}

/** Walks a document beside the data that it should hold, and edits its text where the two differ. */
export class Splicer {
  private readonly writer: BlockYaml;
  private readonly inBlocks: boolean;
  /** The anchored nodes that change or go. Whoever shares one through an alias gets a copy of its old value. */
  private readonly spoilt = new Set<Node>();
  /** Something was written between brackets that cannot keep its text there. */
  private needsBlock = false;
  private lostComments = false;

  constructor(
    private readonly file: TextEdits,
    private readonly aliases: ReadonlyMap<Alias, Node>,
    private readonly values: ReadonlyMap<Node, unknown>,
    private readonly layout: Layout,
  ) {
    this.writer = new BlockYaml(false, layout === 'cautious');
    this.inBlocks = layout !== 'compact';
  }

  /** Returns false if a value had to go between brackets that cannot keep its text. */
  public changeRoot(root: Node, wanted: unknown): boolean {
    if (isBlockMap(root) && this.inBlocks && !isCollection(wanted)) {
      const [start, end] = [root.range![0], this.endOf(root, this.columnOf(root))];
      this.file.replace(start, end, `{}\n${this.commentsBetweenFields(root, start, end)}`);
    } else {
      this.change(root, wanted);
    }
    return !this.needsBlock && !this.lostComments;
  }

  private change(node: Node, wanted: unknown, slot?: Slot): void {
    const { isAlias, isMap: isMapNode, isSeq } = yamlLibrary();
    const before = this.values.get(node);
    const isKept = isSame(before, wanted);
    if (isKept && this.spoilt.size === 0) return;
    if (!isKept && node.anchor) this.spoilt.add(node);
    const editsSoFar = this.file.edits.length;

    if (isMapNode(node) && isMap(wanted) && (isKept || !this.inBlocks || isCollection(wanted))) {
      if (styleOf(before).tag !== styleOf(wanted).tag) this.retag(node, styleOf(wanted).tag!, slot);
      this.changeMap(node as YAMLMap<Node, Node | null>, before as JsonObject, wanted);
    } else if (isSeq(node) && Array.isArray(wanted) && (isKept || !this.inBlocks)) {
      (node as YAMLSeq<Node>).items.forEach((item, index) => {
        this.change(item, wanted[index], node.flow ? undefined : this.slotOfItem(node, item));
      });
    } else if (!isKept && slot && this.inBlocks) {
      this.rewrite(slot, node, wanted);
    } else if (!isKept || (isAlias(node) && this.spoilt.has(this.aliases.get(node)!))) {
      this.replace(node, wanted);
    }

    if (!slot || !this.needsBlock) return;
    this.needsBlock = false;
    this.lostComments ||= this.file.spansComments(slot.start, this.endOf(node, slot.column, slot.start));
    this.file.edits.length = editsSoFar;
    this.rewrite(slot, node, wanted);
  }

  private changeMap(map: YAMLMap<Node, Node | null>, before: JsonObject, wanted: JsonObject): void {
    const nameOf = ({ key }: NodePair): string => keyOf(this.values.get(key))!;
    const lastPairs = new Map(map.items.map((pair, index) => [nameOf(pair), index]));
    const changed = new Set(
      [...Object.keys(before), ...Object.keys(wanted)].filter(
        (name) => !isSame(valueAt(before, [name]), valueAt(wanted, [name])),
      ),
    );
    const added = new Set([...changed].filter((name) => Object.hasOwn(wanted, name)));
    const column = map.flow ? 0 : this.columnOf(map);

    map.items.forEach((pair, index) => {
      const { key, value } = pair;
      const name = nameOf(pair);
      const isChanged = !isMergeKey(key) && changed.has(name) && lastPairs.get(name) === index;
      if (isChanged && !(value && added.delete(name))) return this.remove(map, pair, column);
      this.change(key, this.values.get(key));
      if (!value) return;

      let item = isChanged ? wanted[name] : this.values.get(value);
      if (isMergeKey(key)) {
        // A `<<` must no longer bring a field that is removed, nor one that some readers would let override its key.
        const isBarred = (field: string): boolean =>
          changed.has(field) && (!Object.hasOwn(wanted, field) || lastPairs.get(field)! < index);
        item = without(item, isBarred);
      }
      const slot = map.flow ? undefined : { start: this.file.text.indexOf(':', key.range![1]) + 1, column };
      this.change(value, item, slot);
    });

    if (added.size === 0) return;
    const fields = Object.fromEntries([...added].map((name) => [name, wanted[name]]));
    this.insert(map, withStyle(fields, { keys: styleOf(wanted).keys }), column);
  }

  /** Replaces all that follows a `:` or a `-`, except the comment on that line. */
  private rewrite({ start, column }: Slot, node: Node, wanted: unknown): void {
    this.spoil(node);
    const end = this.endOf(node, column, start);
    const comment = this.file.commentAfter(start);
    const text = this.writer.afterColon(wanted, ' '.repeat(column)).replace('\n', () => `${comment}\n`);
    const isEmptied = isBlockMap(node) && isMap(wanted) && !isCollection(wanted);
    const comments = isEmptied ? this.commentsBetweenFields(node, this.file.nextLineStart(start), end) : '';
    this.file.replace(start, end, text + comments);
  }

  /** Replaces a node with a value on one line. */
  private replace(node: Node, value: unknown): void {
    const { text } = this.file;
    this.spoil(node);
    const [valueStart, end] = node.range!;
    const start = this.inBlocks && node.tag ? this.tagStart(node) : valueStart;
    const original = text.slice(start, end);
    const isPlainWord = typeof value === 'string' && /^[\w.-]+:[\w.-]+$/.test(value) && !/^["']/.test(original);
    const gap = text[start - 1] === ':' ? ' ' : '';
    const after = original.endsWith('\n') ? '\n' : text[end] === '#' ? ' ' : '';
    this.file.replace(start, end, gap + (isPlainWord ? value : this.asFlow(value)) + after);
  }

  private retag(map: Node, tag: string, slot: Slot | undefined): void {
    const start = map.tag ? this.tagStart(map) : (slot?.start ?? map.range![0]);
    const old = map.tag ? /^\S+/.exec(this.file.text.slice(start))![0] : '';
    this.file.replace(start, start + old.length, old ? tag : slot ? ` ${tag}` : `${tag} `);
  }

  private remove(map: YAMLMap, { key, value }: NodePair, column: number): void {
    const { file } = this;
    [key, value].forEach((node) => this.spoil(node));
    const [start, last] = [key.range![0], value ?? key];
    if (!map.flow) {
      return file.replace(file.lineStart(start), this.endOf(last, column, start, this.layout === 'cautious'), '');
    }
    const end = last.range![1];
    file.replace(start, end + /^(?:\s*,)?/.exec(file.text.slice(end))![0].length, '');
  }

  private insert(map: YAMLMap<Node, Node | null>, added: JsonObject, column: number): void {
    const { file } = this;
    const put = (at: number, text: string): void => file.replace(at, at, text);
    // New keys go after the last merge, which would otherwise override them.
    const merge = map.items.filter(({ key }) => isMergeKey(key)).at(-1)?.value;
    const first = map.range![0];
    if (map.flow) {
      const pairs = this.asFlow(added).slice(1, -1);
      return merge ? put(merge.range![1], `, ${pairs}`) : put(first + 1, map.items.length > 0 ? `${pairs}, ` : pairs);
    }

    const indent = ' '.repeat(column);
    if (this.inBlocks) {
      const { key, value } = map.items.at(-1)!;
      return put(file.nextLineStart((value ?? key).range![1] - 1), this.writer.block(added, indent));
    }
    const lines = toYaml(added).replace(/(.*)\n/g, `${indent}$1\n`);
    if (merge) return put(file.nextLineStart(merge.range![1] - 1), lines);
    // After "- ", the first key shares its line.
    if (!file.text.startsWith(indent, file.lineStart(first))) return put(first, lines.trimStart() + indent);
    put(file.aboveComments(first), lines);
  }

  private asFlow(value: unknown): string {
    if (value instanceof Spelt && !fitsBetweenBrackets(value)) this.needsBlock = true;
    if (!isCollection(value)) return typeof value === 'string' ? quote(value) : this.writer.inline(value);
    const { tag, keys } = styleOf(value);
    const items = childrenOf(value).map(
      ([key, item]) => (typeof key === 'string' ? `${this.asFlow(keys?.get(key) ?? key)}: ` : '') + this.asFlow(item),
    );
    return (tag ? `${tag} ` : '') + (Array.isArray(value) ? `[${items.join(', ')}]` : `{${items.join(', ')}}`);
  }

  private spoil(node: Node | null): void {
    if (node) yamlLibrary().visit(node, { Value: (_, inner) => void (inner.anchor && this.spoilt.add(inner)) });
  }

  /** Where the lines of a value end. The parser counts later comments to it, but only the indented ones are its own. */
  private endOf(node: Node, column: number, start = 0, withAllOwn = false): number {
    const lineEndOf = ({ range }: Node): number => this.file.nextLineStart(Math.max(start, range![1] - 1));
    const own = this.file.pastDeeperComments(lineEndOf(lastLeafOf(node)), column);
    return withAllOwn ? own : Math.min(own, lineEndOf(node));
  }

  /** The comments of a map that loses all its fields, without those right above a field. */
  private commentsBetweenFields(map: YAMLMap<Node, Node | null>, start: number, end: number): string {
    const ends = map.items.map(({ key, value }) => this.endOf(value ?? key, this.columnOf(map), key.range![0]));
    const stops = [...map.items.map(({ key }) => this.file.aboveComments(key.range![0])), end];
    return [start, ...ends].map((from, index) => this.file.commentLines(from, stops[index])).join('');
  }

  private slotOfItem(list: Node, item: Node): Slot {
    const column = this.columnOf(list);
    let line = this.file.lineStart(item.range![0]);
    while (line > 0 && this.file.text[line + column] !== '-') line = this.file.lineStart(line - 1);
    return { start: line + column + 1, column };
  }

  private columnOf({ range }: Node): number {
    return range![0] - this.file.lineStart(range![0]);
  }

  private tagStart({ range }: Node): number {
    let start = this.file.text.lastIndexOf('!', range![0] - 1);
    while (/[\w!]/.test(this.file.text[start - 1] ?? '')) start--;
    return start;
  }
}

function isBlockMap(node: Node): node is YAMLMap<Node, Node | null> {
  return yamlLibrary().isMap(node) && !node.flow;
}

function lastLeafOf(node: Node): Node {
  const { isCollection: isCollectionNode, isPair } = yamlLibrary();
  if (!isCollectionNode(node) || node.flow) return node;
  const item = node.items.at(-1);
  return lastLeafOf((isPair(item) ? (item.value ?? item.key) : item) as Node);
}

function fitsBetweenBrackets({ text, quotes }: Spelt): boolean {
  return quotes ? quotes !== '|' : !/^$|^:|[,?[\]{}]|:[^\w]/.test(text) && !holdsMask(text);
}

/** The map, or each map of a list, without some of its fields. */
function without(merged: unknown, isBarred: (name: string) => boolean): unknown {
  if (Array.isArray(merged)) return merged.map((map) => without(map, isBarred));
  const fields = Object.entries(merged as JsonObject).filter(([name]) => !isBarred(name));
  return withStyle(Object.fromEntries(fields), styleOf(merged));
}
