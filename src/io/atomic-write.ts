import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { displayPath } from './disk';

const WRITE_SIZE = 64 * 1024;
const PRIVATE = 0o600;

export interface FileToWrite {
  /** Below the folder. If several files have one path, the last remains. */
  readonly path: string;
  readonly pieces: Iterable<string>;
  /** Whether only its owner may read it. */
  readonly isPrivate?: boolean;
}

type Undo = () => void;

/**
 * Writes the files into a folder, and leaves its other files alone. If anything fails, the folder is as it was, or
 * the error says that it is not.
 *
 * Each file is finished in a hidden folder before the first is moved into place. That folder is inside the target, so
 * that no move crosses a file system.
 */
export function writeAllOrNothing(folder: string, files: readonly FileToWrite[], subfolders: readonly string[]): void {
  const undoSteps: Undo[] = [];
  const makeFolder = (path: string): void => {
    const topmost = fs.mkdirSync(path, { recursive: true });
    if (topmost) undoSteps.push(() => fs.rmSync(topmost, { recursive: true }));
  };

  let [target, staging] = [folder, folder];
  try {
    makeFolder(folder);
    staging = fs.mkdtempSync(join(folder, '.staging-'));
    undoSteps.push(() => fs.rmSync(staging, { recursive: true }));
    files.forEach((file, index) => writeNewFile(join(staging, `new-${index}`), file));

    subfolders.forEach((name) => makeFolder((target = join(folder, name))));
    files.forEach(({ path, isPrivate = false }, index) => {
      target = join(folder, path);
      makeFolder(dirname(target));
      install(join(staging, `new-${index}`), target, join(staging, `old-${index}`), isPrivate, undoSteps);
    });
  } catch (cause) {
    const failure = `${displayPath(target)} cannot be written: ${reasonOf(cause)}.`;
    try {
      // The hidden folder goes last, so if a step fails, the old files are still in it.
      undoSteps.reverse().forEach((undo) => undo());
    } catch (undoError) {
      throw new Error(
        `${failure} Putting ${displayPath(folder)} back failed too: ${reasonOf(undoError)}. It may hold a mix of old and new files, so do not apply it. ` +
          `Any old file that was replaced is in ${displayPath(staging)}.`,
        { cause },
      );
    }
    throw new Error(`${failure} Nothing was changed. Clear the way, or choose another output folder.`, { cause });
  }

  try {
    fs.rmSync(staging, { recursive: true });
  } catch (cause) {
    throw new Error(
      `Every file was written, but ${displayPath(staging)}, which holds the old ones, cannot be removed: ${reasonOf(cause)}. Remove it.`,
      { cause },
    );
  }
}

/** Puts a finished file in the place of `target`, and keeps what was there as `backup`. */
function install(finished: string, target: string, backup: string, isPrivate: boolean, undoSteps: Undo[]): void {
  const entry = fs.lstatSync(target, { throwIfNoEntry: false });
  const old = entry && fs.statSync(target, { throwIfNoEntry: false });
  if (old?.isDirectory()) throw new Error('a folder has that name');

  const isOnlyName = !entry || (entry.isFile() && entry.nlink === 1);
  if (isOnlyName && fs.statSync(dirname(target)).dev === fs.statSync(finished).dev) {
    const move = (from: string, to: string): void => {
      fs.renameSync(from, to);
      undoSteps.push(() => fs.renameSync(to, from));
    };
    if (old && !isPrivate) fs.chmodSync(finished, old.mode);
    if (old) move(target, backup);
    return move(finished, target);
  }

  // A move would cut a link and leave the file behind it old, so write through the link, as cdk8s's App does.
  if (old?.isFile()) {
    fs.copyFileSync(target, backup);
    // A file that cannot be opened for writing fails here, while there is still nothing to undo.
    fs.closeSync(fs.openSync(target, 'r+'));
    undoSteps.push(() => fs.copyFileSync(backup, target));
    if (isPrivate) fs.chmodSync(target, PRIVATE);
  } else if (!old) {
    undoSteps.push(() => fs.existsSync(target) && fs.rmSync(fs.realpathSync(target)));
  }
  fs.writeFileSync(target, fs.readFileSync(finished), { mode: isPrivate ? PRIVATE : 0o666 });
}

function reasonOf(error: unknown): string {
  return (error as Error).message.split(', ')[0];
}

function writeNewFile(path: string, { pieces, isPrivate }: FileToWrite): void {
  const descriptor = fs.openSync(path, 'wx', isPrivate ? PRIVATE : 0o666);
  try {
    let pending = '';
    for (const piece of pieces) {
      if ((pending += piece).length < WRITE_SIZE) continue;
      fs.writeFileSync(descriptor, pending);
      pending = '';
    }
    fs.writeFileSync(descriptor, pending);
  } finally {
    fs.closeSync(descriptor);
  }
}
