import { Dirent, existsSync, lstatSync, readdirSync, realpathSync, Stats } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { displayPath, onDisk, requireRegularFile, statOf } from './disk';
import { Globs } from './globs';
import { formatCount } from '../text/amounts';
import { sortedBy } from '../text/order';
import { withRule } from '../text/rule-name';

const MAX_FILES = 10_000;
const MAX_VISITS = 50_000;

// Version control, file managers, and the swap, lock and backup files of Vim and Emacs.
const CLUTTER = /^(?:\.git|\.DS_Store|Thumbs\.db|.*~|.*\.sw[po]|\..*\.sw[a-p]|.*\.bak|#.*#|\.#.*)$/s;

export interface WalkRules {
  /** Without it, every file is taken. */
  readonly include?: Globs;
  readonly exclude: Pick<Globs, 'match'>;
  readonly recursive: boolean;
  readonly keepClutter: boolean;
  readonly allowExternalSymlinks: boolean;
  /** With it, the walk goes on past a file or a folder that it cannot take. */
  onError?(error: Error): void;
}

export interface FoundFile {
  /** Below the folder, `/`-separated. */
  readonly name: string;
  readonly path: string;
  readonly stats: Stats;
}

/** Lists the files of a folder in a fixed order, and reads none of them. */
export class FolderWalk {
  public readonly files: FoundFile[] = [];
  public readonly emptyFolders: string[] = [];
  private realRoot?: string;
  private visits = 0;

  constructor(
    private readonly root: string,
    private readonly rules: WalkRules,
  ) {
    this.visit(root, '', [root], rules.include === undefined);
  }

  /** `ancestors` are the paths from the root down to this folder. */
  private visit(folder: string, prefix: string, ancestors: readonly string[], allIncluded: boolean): void {
    const { include, exclude, keepClutter } = this.rules;
    const children = this.attempt(() => onDisk(folder, () => readdirSync(folder, { withFileTypes: true })));
    if (!children) return;
    this.visits += children.length;
    if (this.visits > MAX_VISITS) this.refuse(`${formatCount(MAX_VISITS)} files and folders to look through`);
    if (children.length === 0 && prefix !== '' && allIncluded) this.emptyFolders.push(folder);

    for (const child of sortedBy(children, ({ name }) => name)) {
      const name = prefix + child.name;
      if (exclude.match(name) || (!keepClutter && CLUTTER.test(child.name))) continue;
      const path = join(folder, child.name);
      const included = include?.match(name) || allIncluded;
      const found = this.attempt(() => this.inspect(child, path, ancestors, included));
      if (found === 'folder') {
        this.visit(path, `${name}/`, [...ancestors, path], included);
      } else if (found && this.files.push({ name, path, stats: found }) > MAX_FILES) {
        this.refuse(`${formatCount(MAX_FILES)} files`);
      }
    }
  }

  /** Tells a folder to enter from a file to take. Returns undefined for what is neither. */
  private inspect(
    child: Dirent,
    path: string,
    ancestors: readonly string[],
    included: boolean,
  ): 'folder' | Stats | undefined {
    if (child.name.includes('\ufffd') && !lstatSync(path, { throwIfNoEntry: false })) {
      throw new Error(`The name of ${displayPath(path)} is not UTF-8, so no manifest can hold it. Rename it.`);
    }
    const isLink = child.isSymbolicLink();
    if (child.isDirectory() || (isLink && existsSync(path) && statOf(path).isDirectory())) {
      if (!this.rules.recursive) return undefined;
      if (isLink && ancestors.map(realPath).includes(this.follow(path))) {
        throw new Error(
          `${displayPath(path)} leads back to a folder that holds it: a symlink loop. Remove the link or exclude it.`,
        );
      }
      return 'folder';
    }
    if (!included) return undefined;
    const stats = statOf(isLink ? this.follow(path) : path);
    requireRegularFile(path, stats);
    return stats;
  }

  private attempt<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!this.rules.onError) throw error;
      this.rules.onError(error as Error);
      return undefined;
    }
  }

  private follow(link: string): string {
    const target = realPath(link);
    const fromRoot = relative((this.realRoot ??= realPath(this.root)), target);
    if (!this.rules.allowExternalSymlinks && (fromRoot.split(sep)[0] === '..' || isAbsolute(fromRoot))) {
      throw new Error(
        `${displayPath(link)} is a symlink to ${displayPath(target)}, outside the folder. ` +
          'Exclude it, or pass { allowExternalSymlinks: true }.',
      );
    }
    return target;
  }

  private refuse(limit: string): never {
    throw new Error(
      withRule(
        'too-large',
        `${displayPath(this.root)} is over the limit of ${limit}. If it is the folder you meant, narrow it with "exclude".`,
      ),
    );
  }
}

function realPath(path: string): string {
  return onDisk(path, () => realpathSync.native(path));
}
