import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { displayPath, onDisk, statOf } from '../../io/disk';
import { FolderWalk } from '../../io/folder-walk';
import { Globs } from '../../io/globs';
import { chartFileAround, ESCAPED_BRACES } from '../../io/helm-chart';
import { decodeText } from '../../io/text-encoding';

const MAX_FILE_MIB = 64;
const STANDARD_INPUT = 0;

export interface InputFile {
  /** As messages show it. */
  readonly origin: string;
  readonly text: string;
  /** It was found in a folder, and not named, so it need not be a manifest. */
  readonly isFromFolder?: boolean;
}

/** The files that paths name: themselves, the manifests below a folder, or standard input for `-`. */
export function readInputFiles(paths: readonly string[]): InputFile[] {
  return paths.flatMap((path) => {
    if (path === '-') return [readAll(STANDARD_INPUT, '<stdin>')];
    const isFromFolder = statOf(path).isDirectory();
    return (isFromFolder ? manifestsBelow(path) : [path]).map((file) => {
      const descriptor = onDisk(file, () => openSync(file, 'r'));
      try {
        const { origin, text } = readAll(descriptor, displayPath(file));
        // In the output of `cdk8s synth --format helm`, braces are escaped for Helm.
        const isEscaped = text.includes(ESCAPED_BRACES) && chartFileAround(dirname(resolve(file))) !== undefined;
        return { origin, isFromFolder, text: isEscaped ? text.replaceAll(ESCAPED_BRACES, '{{') : text };
      } finally {
        closeSync(descriptor);
      }
    });
  });
}

function manifestsBelow(folder: string): string[] {
  const { files } = new FolderWalk(folder, {
    include: new Globs('include', ['*.{yaml,yml,json}']),
    // cdk8s can write an index of its own beside the manifests.
    exclude: new Globs('exclude', ['construct-metadata.json', 'node_modules']),
    recursive: true,
    keepClutter: false,
    allowExternalSymlinks: true,
  });
  return files.map(({ path }) => path);
}

/** Reads in pieces, because a pipe does not tell its size and may never end. */
function readAll(descriptor: number, origin: string): InputFile {
  const limit = MAX_FILE_MIB * 1024 * 1024;
  const piece = Buffer.allocUnsafe(1024 * 1024);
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
