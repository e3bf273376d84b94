import { closeSync, lstatSync, mkdirSync, mkdtempSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { displayPath } from './disk';

const WRITE_SIZE = 64 * 1024;

export interface FileToWrite {
  /** Below the folder. If several files have one path, the last remains. */
  readonly path: string;
  readonly pieces: Iterable<string>;
  /** Whether only its owner may read it. */
  readonly isPrivate?: boolean;
}

/**
 * Writes the files into a folder, and leaves its other files alone. If anything fails, the folder is as it was.
 *
 * Each file is finished in a hidden folder before the first is moved into place. That folder is inside the target, so
 * that no move crosses a file system.
 */
export function writeAllOrNothing(folder: string, files: readonly FileToWrite[], subfolders: readonly string[]): void {
  const undoSteps: (() => void)[] = [];
  const makeFolder = (path: string): void => {
    const topmost = mkdirSync(path, { recursive: true });
    if (topmost) undoSteps.push(() => rmSync(topmost, { recursive: true }));
  };
  const move = (from: string, to: string): void => {
    renameSync(from, to);
    undoSteps.push(() => renameSync(to, from));
  };

  let target = folder;
  try {
    makeFolder(folder);
    const staging = mkdtempSync(join(folder, '.staging-'));
    undoSteps.push(() => rmSync(staging, { recursive: true }));
    files.forEach((file, index) => writeNewFile(join(staging, `new-${index}`), file));

    subfolders.forEach((name) => makeFolder((target = join(folder, name))));
    files.forEach(({ path }, index) => {
      target = join(folder, path);
      makeFolder(dirname(target));
      const old = lstatSync(target, { throwIfNoEntry: false });
      if (old?.isDirectory()) throw new Error('a folder has that name');
      if (old) move(target, join(staging, `old-${index}`));
      move(join(staging, `new-${index}`), target);
    });
    undoSteps.length = 0;
    rmSync(staging, { recursive: true });
  } catch (cause) {
    undoSteps.reverse().forEach((undo) => undo());
    const [reason] = (cause as Error).message.split(', ');
    throw new Error(
      `${displayPath(target)} cannot be written: ${reason}. Nothing was changed. Clear the way, or choose another output folder.`,
      { cause },
    );
  }
}

function writeNewFile(path: string, { pieces, isPrivate }: FileToWrite): void {
  const descriptor = openSync(path, 'wx', isPrivate ? 0o600 : 0o666);
  try {
    let pending = '';
    for (const piece of pieces) {
      if ((pending += piece).length < WRITE_SIZE) continue;
      writeFileSync(descriptor, pending);
      pending = '';
    }
    writeFileSync(descriptor, pending);
  } finally {
    closeSync(descriptor);
  }
}
