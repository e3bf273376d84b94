import { spawnSync } from 'node:child_process';
import { Stats } from 'node:fs';

/** Tells whether a file, given by its `/`-separated path below a folder, is executable. */
export type ExecutableTest = (path: string, stats: Stats) => boolean;

/**
 * Only the owner's bit counts, as in git: the others depend on the umask.
 * Windows has no such bit, so there git's index answers, which is what a checkout elsewhere would show.
 */
export function executableTest(folder: string): ExecutableTest {
  if (process.platform !== 'win32') return (_, stats) => (stats.mode & 0o100) !== 0;

  const { stdout } = spawnSync('git', ['ls-files', '--stage', '-z'], {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const records = (stdout ?? '').split('\0').filter((record) => record.startsWith('100755'));
  const executables = new Set(records.map((record) => record.slice(record.indexOf('\t') + 1)));
  return (path) => executables.has(path);
}
