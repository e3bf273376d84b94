import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { SETTINGS_FILES } from '../../checks/settings-file';
import { displayPath, onDisk, statOf } from '../../io/disk';
import { FolderWalk } from '../../io/folder-walk';
import { Globs } from '../../io/globs';
import { decodeText } from '../../io/text-encoding';

const MAX_FILE_MIB = 64;
const STANDARD_INPUT = 0;

export interface InputFile {
  /** As messages show it. */
  readonly origin: string;
  readonly text: string;
  /** Absolute. Standard input has none. */
  readonly path?: string;
  /** It was found in a folder, and not named, so it need not be a manifest. */
  readonly isFromFolder?: boolean;
}

/**
 * The files that paths name: themselves, the manifests below a folder, or standard input for `-`. A path that does not
 * exist is an error. Whatever else cannot be read goes to `onError`.
 */
export function readInputFiles(paths: readonly string[], exclude: Globs, onError: (error: Error) => void): InputFile[] {
  const seen = new Set<string>();
  return paths.flatMap((path) => {
    if (path === '-') return [readAll(STANDARD_INPUT, '<stdin>')];
    const isFromFolder = statOf(path).isDirectory();
    // A file that is named is left out with any folder on the way to it.
    const steps = fromHere(path).split('/');
    if (!isFromFolder && steps.some((_, depth) => exclude.match(steps.slice(0, depth + 1).join('/')))) return [];
    return (isFromFolder ? manifestsBelow(path, exclude, onError) : [path]).flatMap((file) => {
      try {
        return seen.has(resolve(file)) ? [] : { ...readFile(file), isFromFolder };
      } catch (error) {
        onError(error as Error);
        return [];
      } finally {
        seen.add(resolve(file));
      }
    });
  });
}

/** From the nearest up to the root. */
export function foldersAbove(path: string): string[] {
  const folder = dirname(path);
  return folder === path ? [] : [folder, ...foldersAbove(folder)];
}

/** A folder as messages show it, from the working directory. */
export function displayFolder(folder: string): string {
  return displayPath(relative('', folder) || '.');
}

function manifestsBelow(folder: string, exclude: Globs, onError: (error: Error) => void): string[] {
  // cdk8s can write an index of its own beside the manifests.
  const neverRead = new Globs('exclude', ['construct-metadata.json', 'node_modules', ...SETTINGS_FILES]);
  const { files } = new FolderWalk(folder, {
    include: new Globs('include', ['*.{yaml,yml,json}', 'Kustomization']),
    // People write a pattern from the folder, or from the working directory as messages show the path.
    exclude: {
      match: (name) => neverRead.match(name) || exclude.match(name) || exclude.match(fromHere(join(folder, name))),
    },
    recursive: true,
    keepClutter: false,
    allowExternalSymlinks: true,
    onError,
  });
  return files.map(({ path }) => path);
}

function fromHere(path: string): string {
  return relative('', path).replaceAll(sep, '/');
}

function readFile(file: string): InputFile {
  const path = resolve(file);
  const descriptor = onDisk(file, () => openSync(file, 'r'));
  try {
    return { ...readAll(descriptor, displayPath(file)), path };
  } finally {
    closeSync(descriptor);
  }
}

/** Reads in pieces, because a pipe does not tell its size and may never end. */
function readAll(descriptor: number, origin: string): InputFile {
  const limit = MAX_FILE_MIB * 1024 * 1024;
  const piece = Buffer.allocUnsafe(64 * 1024);
  const pieces: Buffer[] = [];
  let total = 0;
  let tooLarge = fstatSync(descriptor).size > limit;
  for (let length; !tooLarge && (length = readPiece(descriptor, piece)) > 0; tooLarge = total > limit) {
    pieces.push(Buffer.from(piece.subarray(0, length)));
    total += length;
  }
  if (tooLarge) {
    throw new Error(
      `${origin}:1: the input is over the limit of ${MAX_FILE_MIB} MiB for one file. Spread it over several.`,
    );
  }
  return { origin, text: decodeText(Buffer.concat(pieces), origin) };
}

function readPiece(descriptor: number, into: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, into);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EOF') return 0;
      if (code !== 'EAGAIN') throw error;
      // The parent left the pipe non-blocking, and has not written yet.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}
