import { spawnSync } from 'node:child_process';
import { realpathSync, rmSync } from 'node:fs';
import { devNull } from 'node:os';

/** Git sets these for its hooks. They would point every git that we start, and the app's own, at the real index. */
const LOCATING_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|IMPLICIT_WORK_TREE)$/;

/** With these, git runs no hook or file monitor, and writes no shared index beside the real one. */
const SETTINGS = [`core.hooksPath=${devNull}`, 'core.fsmonitor=', 'core.splitIndex=false', 'core.sparseCheckout=false'];

export const SUBMODULE_MODE = '160000';

/** A file, a symlink or a submodule, as a commit or the index lists it. */
export interface TreeEntry {
  readonly mode: string;
  readonly id: string;
  readonly path: string;
}

interface GitCall {
  readonly input?: string;
  readonly env?: NodeJS.ProcessEnv;
}

export function envOutsideHooks(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !LOCATING_VARIABLES.test(name)));
}

/** A git repository that is only read. No shell is involved. */
export class Repository {
  public static around(folder: string): Repository {
    const { status, stdout, stderr } = spawnGit(folder, ['rev-parse', '--show-toplevel']);
    if (status === 0) return new Repository(realpathSync.native(stdout.replace(/\n$/, '')));
    throw new Error(
      `plan needs a git repository, and git says: ${oneLine(stderr)} To compare two folders of manifests, use diff.`,
    );
  }

  constructor(public readonly root: string) {}

  /** The answer to a question, or undefined if git has none. */
  public ask(...args: string[]): string | undefined {
    const { status, stdout } = spawnGit(this.root, args);
    return status === 0 ? stdout.replace(/\n$/, '') : undefined;
  }

  /** The records that a command prints with `-z`. */
  public list(...args: string[]): string[] {
    return this.run(args).split('\0').slice(0, -1);
  }

  public entriesAt(commit: string): TreeEntry[] {
    return this.list('ls-tree', '-r', '-z', commit).map((record) => {
      const [, mode, id, path] = /^(\d+) \w+ (\w+)\t(.*)$/s.exec(record)!;
      return { mode, id, path };
    });
  }

  /** Writes the entries into `folder` as a checkout would, filters included, by way of an index at `indexFile`. */
  public checkOut(entries: readonly TreeEntry[], folder: string, indexFile: string): void {
    if (entries.length === 0) return;
    const env = {
      GIT_DIR: this.ask('rev-parse', '--absolute-git-dir'),
      GIT_WORK_TREE: folder,
      GIT_INDEX_FILE: indexFile,
    };
    const input = entries.map(({ mode, id, path }) => `${mode} ${id}\t${path}\0`).join('');
    const copy = new Repository(folder);
    rmSync(indexFile, { force: true });
    copy.run(['update-index', '-z', '--index-info'], { env, input });
    copy.run(['checkout-index', '--all', '--force', '--index'], { env });
  }

  private run(args: readonly string[], call?: GitCall): string {
    const { status, stdout, stderr } = spawnGit(this.root, args, call);
    if (status !== 0) throw new Error(`git ${args[0]} failed: ${oneLine(stderr)}`);
    return stdout;
  }
}

function spawnGit(
  cwd: string,
  args: readonly string[],
  { input, env }: GitCall = {},
): { status: number | null; stdout: string; stderr: string } {
  const result = spawnSync('git', [...SETTINGS.flatMap((setting) => ['-c', setting]), ...args], {
    cwd,
    input,
    env: { ...envOutsideHooks(), GIT_OPTIONAL_LOCKS: '0', ...env },
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if ((result.error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT') {
    throw new Error('plan needs git, which was not found. Install it, or synthesize both sides yourself and use diff.');
  }
  return result;
}

function oneLine(text: string): string {
  return text.trim().replace(/\s+/g, ' ').replace(/\.?$/, '.');
}
