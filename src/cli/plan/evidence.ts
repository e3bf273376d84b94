import { statSync } from 'node:fs';
import { join } from 'node:path';
import { Synthesized } from './app-run';
import { Checkouts } from './checkouts';
import { CompiledOutput } from './compiled-output';
import { IgnoredFiles } from './ignored-files';
import { isAtOrBelow, isFile, pathWithin } from './paths';
import { Side } from './side';

/** How the two sides were put together. */
export interface Setup extends Checkouts {
  /** What messages call the old side. */
  readonly base: string;
  readonly ignored: IgnoredFiles;
  readonly compiled: CompiledOutput;
  /** Absent if there was no app at the commit. */
  readonly before?: Side;
  readonly after: Side;
}

/** What the two sides were seen to read. */
export class Evidence {
  /** Files and folders of their own copies. */
  public readonly readInCopies: ReadonlySet<string>;
  /** The real paths of all else. */
  public readonly readElsewhere: readonly string[];
  /** What the old side read in the real working tree, though it has a copy. */
  public readonly readInWorkingTree: readonly string[];
  /** The ignored files that the old side read just as they lie in the working tree: no build has written them anew. */
  public readonly ignoredReads: readonly string[];

  constructor(
    public readonly setup: Setup,
    old: Synthesized | undefined,
    current: Synthesized,
  ) {
    const { root } = setup.after.copy;
    const { copied, linked } = setup.ignored;
    this.readInCopies = new Set([...(old?.readInCopy.keys() ?? []), ...current.readInCopy.keys()]);
    this.readElsewhere = [...new Set([...(old?.readElsewhere ?? []), ...current.readElsewhere])];
    this.readInWorkingTree = old?.readElsewhere.flatMap((path) => pathWithin(root, path) || []) ?? [];

    const isUntouched = (path: string): boolean =>
      Math.abs(old!.readInCopy.get(path)! - statSync(join(root, path)).mtimeMs) < 1;
    this.ignoredReads = [
      ...copied.filter((path) => old?.readInCopy.has(path) && isFile(join(root, path)) && isUntouched(path)),
      ...this.readInWorkingTree.filter(
        (path) => linked.some((link) => isAtOrBelow(link, path)) && isFile(join(root, path)),
      ),
    ];
  }
}
