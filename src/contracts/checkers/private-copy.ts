import { chmodSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { Content } from '../../data/content';
import { quote } from '../../text/printable';
import { CannotRun } from '../problems';

/** What a checker is given of a container. Paths are the container's. */
export interface Given {
  readonly variables: ReadonlyMap<string, string>;
  readonly files: ReadonlyMap<string, { readonly content: Content; readonly mode: number }>;
  /** Where config volumes are mounted as folders, which exist even if they are empty. */
  readonly folders: readonly string[];
}

/** Calls `use` with a new folder that only this user can enter, and always removes that folder. */
export function inPrivateFolder<T>(use: (folder: string) => T): T {
  const folder = onCopy(tmpdir(), () => realpathSync(mkdtempSync(join(tmpdir(), 'podconfig-contract-'))));
  try {
    return use(folder.replaceAll(sep, '/'));
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Writes the container's files below `root`. `edit` may change the text of each. */
export function writeCopy(root: string, { files, folders }: Given, edit = (text: string): string => text): void {
  const makeFolder = (path: string): void => {
    if (path.length > root.length) makeFolder(dirname(path));
    // The mode is set apart from the umask, because the container's user is not this one.
    if (mkdirSync(path, { recursive: true })) chmodSync(path, 0o755);
  };
  const inCopy = (path: string): string => {
    // Container paths are clean, but Windows would take a backslash for a separator.
    if (sep !== '/' && path.includes(sep)) throw Object.assign(new Error(), { code: 'EINVAL' });
    return root + path;
  };
  for (const path of ['', ...folders]) onCopy(path, () => makeFolder(inCopy(path)));
  for (const [path, { content, mode }] of files) {
    onCopy(path, () => {
      makeFolder(dirname(inCopy(path)));
      writeFileSync(
        inCopy(path),
        content.text === undefined ? Buffer.from(content.base64, 'base64') : edit(content.text),
      );
      chmodSync(inCopy(path), (mode & 0o777) | 0o400);
    });
  }
}

function onCopy<T>(path: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new CannotRun(
      `the checker's copy of ${quote(path)} cannot be written (${code}). Check the path, and TMPDIR.`,
    );
  }
}
