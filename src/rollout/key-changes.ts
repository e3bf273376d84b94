import { Content } from '../kubernetes/content';
import { withoutHash } from '../kubernetes/hashed-names';
import { labelOf } from '../kubernetes/manifest';
import { Read, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { groupBy } from '../text/groups';

const MAX_DIFF_EDITS = 2000;

/** How a key differs for a pod. */
export enum KeyChangeType {
  /** It reaches the pod now, and did not before. */
  ADDED = 'added',

  /** It no longer reaches the pod. */
  REMOVED = 'removed',

  /** Its value changed. */
  CHANGED = 'changed',
}

/** A change to one key that a workload reads. */
export interface KeyChange {
  /** The ConfigMap or Secret, as `Kind/name`. */
  readonly resource: string;

  /** The key, as stored. */
  readonly key: string;

  /** How it differs. */
  readonly type: KeyChangeType;

  /**
   * A unified diff of its text.
   *
   * @default - none for a Secret, binary content, or a rewrite of more than 2,000 lines
   */
  readonly diff?: string;
}

export interface ReadChange {
  readonly change: KeyChange;
  /** The ways in which containers get, or got, the key. */
  readonly reads: readonly Read[];
}

/** Finds the keys that differ between two versions of a workload. One text diff serves all readers of a key. */
export class KeyComparer {
  private readonly diffs = new Map<string, string | undefined>();

  public compare(before: ResolvedWorkload, after: ResolvedWorkload): ReadChange[] {
    // Of an object that is managed elsewhere in either version, nothing can be said.
    const unknowable = new Set(
      [...before.reads(), ...after.reads()].filter(({ object }) => object.presence === 'external').map(lineageOf),
    );
    const [old, current] = [before, after].map(({ reads }) =>
      byKey(reads().filter((read) => contentOf(read) && !unknowable.has(lineageOf(read)))),
    );

    return [...new Set([...current.keys(), ...old.keys()])].flatMap((id) => {
      const [was = [], is = []] = [old.get(id), current.get(id)];
      const reads = [...without(is, was), ...without(was, is)];
      if (reads.length === 0) return [];

      const { object, key } = reads[0];
      const [oldContent, newContent] = [was, is]
        .map((side) => reads.find((read) => side.includes(read)))
        .map((read) => read && contentOf(read));
      const type = !oldContent ? KeyChangeType.ADDED : !newContent ? KeyChangeType.REMOVED : KeyChangeType.CHANGED;
      const diff = object.kind === 'ConfigMap' ? this.diffOf(oldContent, newContent) : undefined;
      return [{ reads, change: { resource: labelOf(object), key: key!, type, diff } }];
    });
  }

  private diffOf(before: Content | undefined, after: Content | undefined): string | undefined {
    const id = `${before?.digest} ${after?.digest}`;
    if (!this.diffs.has(id)) this.diffs.set(id, textDiff(before ? before.text : '', after ? after.text : ''));
    return this.diffs.get(id);
  }
}

/** Versions of an object with a hashed name are one object here. */
function lineageOf({ object }: Read): string {
  return `${object.kind}/${withoutHash(object.name)}`;
}

function contentOf({ object, key }: Read): Content | undefined {
  return key === undefined ? undefined : object.entries.get(key)?.content;
}

function byKey(reads: readonly Read[]): Map<string, Read[]> {
  return groupBy(reads, (read) => `${lineageOf(read)}/${read.key}`);
}

/** The reads whose bytes the other side does not get in the same way. */
function without(reads: readonly Read[], others: readonly Read[]): Read[] {
  const same = (a: Read, b: Read): boolean =>
    (a.via === 'env') === (b.via === 'env') && contentOf(a)!.digest === contentOf(b)!.digest;
  return reads.filter((read) => !others.some((other) => same(read, other)));
}

function textDiff(before: string | undefined, after: string | undefined): string | undefined {
  if (before === undefined || after === undefined || `${before}${after}`.includes('\0')) return undefined;
  const { structuredPatch } = require('diff') as typeof import('diff');
  const patch = structuredPatch('', '', before, after, '', '', { context: 2, maxEditLength: MAX_DIFF_EDITS });
  const isOneLiner = !`${before}${after}`.includes('\n');
  const lines = patch?.hunks.flatMap((hunk) =>
    isOneLiner
      ? hunk.lines.filter((line) => !line.startsWith('\\'))
      : [`@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`, ...hunk.lines],
  );
  return lines?.join('\n') || undefined;
}
