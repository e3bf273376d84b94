import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { Repository, SUBMODULE_MODE, TreeEntry } from './git';
import { below, lstatIfThere } from './paths';
import { TreeCopy } from './tree-copy';
import { WorkingTree } from './working-tree';

const SYMLINK_MODE = '120000';

/** What differs between the commit and the working tree, as far as git tracks it or would. */
export interface Checkouts {
  /** Every file of either side. */
  readonly files: ReadonlySet<string>;
  readonly changed: ReadonlySet<string>;
  /** The submodules that differ, and of which one side is not on this machine. */
  readonly missingSubmodules: readonly string[];
}

/** Fills `before` with the files of the commit, and `after` with those of the working tree. */
export function checkOutBoth(tree: WorkingTree, commit: string, before: TreeCopy, after: TreeCopy): Checkouts {
  const repository = new Repository(before.root);
  const files = new Set(tree.files);
  const missingSubmodules: string[] = [];
  // What is left off the disk on purpose is needed only where it differs.
  const absent = new Map(tree.absent.map((entry) => [entry.path, entry]));
  const isSameAndAbsent = (path: string, id: string): boolean => absent.get(path)?.id === id && absent.delete(path);

  const checkOut = (side: TreeCopy, folder: string, entries: readonly TreeEntry[]): void => {
    const target = join(side.folder, folder);
    mkdirSync(target, { recursive: true });
    new Repository(join(side.root, folder)).checkOut(entries, target, `${side.folder}.index`);
    for (const { mode, id, path: name } of entries) {
      const path = below(folder, name);
      if (mode === SYMLINK_MODE) side.redirect(path);
      if (mode !== SUBMODULE_MODE) files.add(path);
      else if (hasCommit(join(side.root, path), id)) checkOut(side, path, entriesAt(path, id));
      else missingSubmodules.push(path);
    }
  };
  const entriesAt = (folder: string, id: string): TreeEntry[] =>
    new Repository(join(repository.root, folder))
      .entriesAt(id)
      .filter((entry) => !isSameAndAbsent(below(folder, entry.path), entry.id));

  checkOut(before, '', entriesAt('', commit));
  tree.files.forEach((path) => after.copy(path));
  checkOut(after, '', [...absent.values()]);
  addGitFolders(repository, commit, before, after);

  const changed = [...files].filter((path) => !isSame(join(before.folder, path), join(after.folder, path)));
  return { files, changed: new Set(changed), missingSubmodules: [...new Set(missingSubmodules)] };
}

function hasCommit(folder: string, id: string): boolean {
  return existsSync(join(folder, '.git')) && new Repository(folder).ask('cat-file', '-e', id) !== undefined;
}

/**
 * An app may ask git for its commit, and an install script may set up hooks. So each copy is a repository of its own,
 * which reads the real one's objects. The old side is on the same branch, moved back to its commit.
 */
function addGitFolders(repository: Repository, commit: string, before: TreeCopy, after: TreeCopy): void {
  const [own, common] = repository
    .ask('rev-parse', '--git-dir', '--git-common-dir')!
    .split('\n')
    .map((path) => resolve(repository.root, path));
  for (const { folder } of [before, after]) {
    const git = join(folder, '.git');
    const copyFrom = (from: string, names: RegExp): void =>
      readdirSync(from)
        .filter((name) => names.test(name))
        .forEach((name) => cpSync(join(from, name), join(git, name), { recursive: true, dereference: true }));
    for (const name of ['objects/info', 'hooks']) mkdirSync(join(git, name), { recursive: true });
    writeFileSync(join(git, 'objects/info/alternates'), join(common, 'objects'));
    copyFrom(common, /^(config|info|packed-refs|refs|reftable|shallow)$/);
    copyFrom(own, /^(HEAD|index|sharedindex\..*)$/);
    appendFileSync(join(git, 'config'), '\n[core]\nbare = false\nworktree = ..\nhooksPath = .git/hooks\n');
  }
  const old = new Repository(before.folder);
  old.ask('update-ref', 'HEAD', commit);
  old.ask('read-tree', commit);
}

/** Compares bytes, because git overlooks an edit to a file that is marked `assume-unchanged`. */
function isSame(a: string, b: string): boolean {
  const [first, second] = [lstatIfThere(a), lstatIfThere(b)];
  if (first?.isSymbolicLink() && second?.isSymbolicLink()) return readlinkSync(a) === readlinkSync(b);
  return Boolean(
    first?.isFile() && second?.isFile() && first.size === second.size && readFileSync(a).equals(readFileSync(b)),
  );
}
