import { isDeepStrictEqual } from 'node:util';
import { digestsOf } from '../kubernetes/objects/config-object';
import { withoutHash } from '../kubernetes/objects/hashed-names';
import { Identity, labelOf } from '../kubernetes/objects/manifest';
import { Read } from '../kubernetes/resolve/resolver';
import { maskCredentials } from '../text/credentials';
import { textDiff } from '../text/diffs';
import { cached, groupBy } from '../text/groups';

/** It is not enumerable, so the JSON of a plan does not show it. */
const MASKED_DIFF = Symbol('masked diff');

export const ANY_KEY = '*';

/** How a key differs, for a pod or in an object. */
export enum KeyChangeType {
  /** It is there now, or reaches the pod now, and did not before. */
  ADDED = 'added',

  /** It is gone, or no longer reaches the pod. */
  REMOVED = 'removed',

  /** Its value changed, or the ciphertext of its value, or where a controller fetches it from. */
  CHANGED = 'changed',
}

/** A change to one key. */
export interface KeyChange {
  /** The ConfigMap or Secret, as `Kind/name`. */
  readonly resource: string;

  /** The key, as stored. `*` stands for the keys of an object that a controller makes, if nothing lists them. */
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

/** A read, traced to the object that the bytes come from. */
export interface SourcedRead extends Read {
  /** The object is what a controller adds to one that the manifests define. */
  readonly isAddition?: boolean;
}

/** A key as one side has it. */
interface KeyVersion extends Read {
  readonly key: string;
  readonly digest: string;
}

/** Finds the keys that differ between two versions. One text diff serves all readers of a key. */
export class KeyComparer {
  private readonly diffs = new Map<string, string | undefined>();

  public compare(before: readonly SourcedRead[], after: readonly SourcedRead[]): ReadChange[] {
    // Of an object that is managed elsewhere in either version, nothing can be said.
    const unknowable = new Set([...before, ...after].filter(isOpaque).map(({ object }) => lineageOf(object)));
    const [old, current] = [before, after].map((reads) =>
      groupBy(
        reads.filter(({ object }) => !unknowable.has(lineageOf(object))).flatMap(versionsOf),
        ({ object, key }) => `${lineageOf(object)}/${key}`,
      ),
    );

    const changes = [...new Set([...current.keys(), ...old.keys()])].flatMap((id): ReadChange[] => {
      const [was = [], is = []] = [old.get(id), current.get(id)];
      const [gained, lost] = [without(is, was), without(was, is)];
      const reads = [...gained, ...lost];
      if (reads.length === 0) return [];

      const { object, key } = reads[0];
      const type =
        lost.length === 0 ? KeyChangeType.ADDED : gained.length === 0 ? KeyChangeType.REMOVED : KeyChangeType.CHANGED;
      const change = { resource: labelOf(object), key, type };
      return [{ reads, change: object.kind === 'ConfigMap' ? this.withDiff(change, lost[0], gained[0]) : change }];
    });
    return [...changes, ...recipeChanges(before, after)];
  }

  private withDiff(change: KeyChange, before: KeyVersion | undefined, after: KeyVersion | undefined): KeyChange {
    const [old, current] = [before, after].map((version) =>
      version ? version.object.entries.get(version.key)?.content?.text : '',
    );
    const diff = cached(this.diffs, `${before?.digest} ${after?.digest}`, () => textDiff(old, current));
    const value = (): string | undefined =>
      textDiff(old, current, (text) => maskCredentials(change.key, text, '<secret>'));
    return Object.defineProperty({ ...change, diff }, MASKED_DIFF, { value });
  }
}

/** The diff for people, without what looks like a credential. */
export function maskedDiffOf(change: KeyChange): string | undefined {
  return (change as { [MASKED_DIFF]?: () => string | undefined })[MASKED_DIFF]?.();
}

/** Versions of an object with a hashed name are one object here. */
export function lineageOf({ kind, name }: Identity): string {
  return `${kind}/${withoutHash(name)}`;
}

/** The value that a controller fetches is not known, but it may change when the way to fetch it does. */
function recipeChanges(before: readonly Read[], after: readonly Read[]): ReadChange[] {
  const [old, current] = [before, after].map((reads) =>
    groupBy(
      reads.filter(({ object }) => object.producer?.product.recipe),
      ({ object }) => `${labelOf(object)} ${labelOf(object.producer!.manifest)}`,
    ),
  );
  return [...current].flatMap(([id, reads]) => {
    const [was, is] = [old.get(id), reads].map((side) => side?.[0].object.producer!.product);
    if (!was || !is) return [];
    const listed = was.keys && is.keys && [...new Set([...is.keys, ...was.keys])];
    const ofKeys = reads.flatMap((read) =>
      read.key === undefined && listed ? listed.map((key) => ({ ...read, key })) : read,
    );
    return [...groupBy(ofKeys, ({ key }) => key)].flatMap(([key, ofKey]) => {
      const [had, has] = [was, is].map(({ keys }) => !listed || keys!.includes(key!));
      if (had === has && (!has || isDeepStrictEqual(was.recipe!(key), is.recipe!(key)))) return [];
      const type = !had ? KeyChangeType.ADDED : has ? KeyChangeType.CHANGED : KeyChangeType.REMOVED;
      return [{ reads: ofKey, change: { resource: labelOf(ofKey[0].object), key: key ?? ANY_KEY, type } }];
    });
  });
}

function isOpaque({ object: { presence, producer }, isAddition }: SourcedRead): boolean {
  return presence === 'external' && !producer?.product.ciphertexts && !isAddition;
}

function versionsOf(read: Read): KeyVersion[] {
  // A read of "every key" adds nothing to those of the known keys, unless only the ciphertexts are known.
  if (read.key === undefined && !read.object.producer) return [];
  return digestsOf(read.object, read.key).map(([key, digest]) => ({ ...read, key, digest }));
}

/** The reads whose bytes the other side does not get in the same way. */
function without(reads: readonly KeyVersion[], others: readonly KeyVersion[]): KeyVersion[] {
  const traitOf = ({ via, digest }: KeyVersion): string => `${via === 'env'} ${digest}`;
  const theirs = new Set(others.map(traitOf));
  return reads.filter((read) => !theirs.has(traitOf(read)));
}
