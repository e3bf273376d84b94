import { readdirSync, readFileSync, Stats, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Content } from '../data/content';
import { counted } from '../text/amounts';
import { printable, quote } from '../text/printable';
import { withRule } from '../text/rule-name';
import { nearest } from '../text/suggestion';

/** More than any config can hold, split or not. Input over this size is refused unread. */
export const MAX_SOURCE_BYTES = 32 * 1024 * 1024;

const CAUSES: Record<string, string> = {
  EACCES: 'permission is denied. Make it readable for this user.',
  ELOOP: 'its symlinks form a loop. Point the link at a real file.',
  ENAMETOOLONG: 'the path is too long for this system. Shorten it.',
};

export function isPath(value: unknown): value is string {
  return typeof value === 'string' || Object.prototype.toString.call(value) === '[object URL]';
}

/** The path itself, or the one that a `file:` URL stands for, whether that is given as text or as a `URL`. */
export function toPath(given: string): string {
  if (typeof given === 'string' ? !given.startsWith('file:/') : !isPath(given)) return given;
  try {
    return fileURLToPath(String(given));
  } catch {
    // The URL is not repeated, because one for a server may hold a password.
    throw new Error('A URL must be a "file:" URL of this machine. Download the file first, or correct the URL.');
  }
}

/** A path as messages show it: from the working directory where it is below it, and with `/` on every system. */
export function displayPath(path: string): string {
  const fromHere = isAbsolute(path) ? relative(process.cwd(), path) : path;
  const shown = fromHere === '' || (fromHere.startsWith('..') && isAbsolute(path)) ? path : fromHere;
  return printable(sep === '/' ? shown : shown.replaceAll(sep, '/'));
}

/** Runs a file system call, and puts its failure into words. */
export function onDisk<T>(path: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') {
      throw new Error(`${displayPath(path)} does not exist. ${adviceFor(path)}`);
    }
    throw new Error(`${displayPath(path)} cannot be read: ${CAUSES[code] ?? printable(message)}`);
  }
}

export function statOf(path: string): Stats {
  if (typeof path !== 'string' || path === '') {
    throw new Error(`A path must be a non-empty string, not ${JSON.stringify(path)}.`);
  }
  return onDisk(path, () => statSync(path));
}

/** Reading a FIFO or a device could block for ever, so only regular files pass. */
export function requireRegularFile(path: string, stats: Stats): void {
  if (stats.isFile()) return;
  if (stats.isDirectory()) throw new Error(`${displayPath(path)} is a folder. Name a file, or use Source.directory.`);
  const what = stats.isSocket() ? 'a socket' : stats.isFIFO() ? 'a FIFO' : 'a device';
  throw new Error(`${displayPath(path)} is ${what}, not a regular file. Remove it or leave it out.`);
}

export function readWholeFile(path: string, stats = statOf(path)): Buffer {
  requireRegularFile(path, stats);
  if (stats.size > MAX_SOURCE_BYTES) {
    throw new Error(
      withRule(
        'too-large',
        `${displayPath(path)} holds ${counted(stats.size, 'byte')}, and a ConfigMap or Secret at most 1 MiB. ` +
          'Put it in an image or on a volume.',
      ),
    );
  }
  return onDisk(path, () => readFileSync(path));
}

/** For a file that has passed `requireRegularFile`. Most are text, which Node reads much faster than bytes. */
export function readContent(path: string): Content {
  return onDisk(path, () => {
    const text = readFileSync(path, 'utf8');
    return new Content(text.includes('\ufffd') ? readFileSync(path) : text);
  });
}

function adviceFor(missing: string): string {
  const where = isAbsolute(missing) ? '' : ` Relative paths start at the working directory, ${printable(resolve())}.`;
  try {
    const sibling = nearest(basename(missing), readdirSync(dirname(missing)), 2);
    if (sibling === basename(missing)) return 'It is a broken symlink: point it at a real file.';
    if (sibling !== undefined) return `Did you mean ${quote(displayPath(join(dirname(missing), sibling)))}?`;
  } catch {
    // Its folder is missing too, so there is no sibling to offer.
  }
  return `Correct the path.${where}`;
}
