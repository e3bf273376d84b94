import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Repository, SUBMODULE_MODE, TreeEntry } from './git';
import { below, foldersAround, lstatIfThere } from './paths';

/** These are never part of a change, even where nobody told git to ignore them. */
const ALWAYS_IGNORED = ['node_modules', '.venv', 'venv', '__pycache__'].map((name) => `--exclude=${name}`);

/** What is in the working tree, that of its submodules included. */
export interface WorkingTree {
  /** The files and symlinks that are tracked, or would be after `git add`. */
  readonly files: string[];
  /** Everything else on disk. An ignored folder stands for all that it holds. */
  readonly ignored: string[];
  /** What is tracked and not on disk on purpose: the rest of a sparse checkout, and submodules that were never fetched. */
  readonly absent: TreeEntry[];
}

export function listWorkingTree(repository: Repository): WorkingTree {
  const { root } = repository;
  const listed = { files: new Set<string>(), absent: [] as TreeEntry[] };
  const addRepository = (folder: string): void => {
    const inner = new Repository(join(root, folder));
    const add = (path: string): boolean => {
      const stats = lstatIfThere(join(root, path));
      if (stats?.isFile() || stats?.isSymbolicLink()) listed.files.add(path);
      else if (existsSync(join(root, path, '.git'))) addRepository(path);
      else return false;
      return true;
    };
    for (const record of inner.list('ls-files', '--stage', '-t', '-z')) {
      const [, tag, mode, id, name] = /^(\S) (\d+) (\w+) \d\t(.*)$/s.exec(record)!;
      const path = below(folder, name);
      if (!add(path) && (tag === 'S' || mode === SUBMODULE_MODE)) listed.absent.push({ mode, id, path });
    }
    for (const name of inner.list('ls-files', '--others', '--exclude-standard', ...ALWAYS_IGNORED, '-z')) {
      add(below(folder, name.replace(/\/$/, '')));
    }
  };
  addRepository('');

  const folders = new Set(['', ...[...listed.files].flatMap(foldersAround)]);
  // Git may spell a name in another case or Unicode form than the disk does.
  const spelling = (path: string): string => (process.platform === 'linux' ? path : path.normalize().toLowerCase());
  const known = new Set([...listed.files, ...folders].map(spelling));
  const ignored = [...folders].flatMap((folder) =>
    readdirSync(join(root, folder))
      .map((name) => below(folder, name))
      .filter((path) => !known.has(spelling(path)) && !/(^|\/)\.git$/.test(path)),
  );
  return { files: [...listed.files], absent: listed.absent, ignored };
}
