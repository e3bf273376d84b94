import { normalize } from 'node:path/posix';

const MAX_PATH_BYTES = 4096;
const MAX_ELEMENT_BYTES = 255;
const NEEDS_CLEANING = /(?:^|\/)\.{0,2}(?:\/|$)/;

export function subPathFault(path: string): string | undefined {
  if (path.startsWith('/')) return 'it must be relative';
  return path.split('/').includes('..') ? 'it must not hold a ".." element' : undefined;
}

/** The rule that the path of a file in a config volume breaks, if any. */
export function itemPathFault(path: string): string | undefined {
  if (cleanPath(path) === '') return 'it must name a file';
  if (path.startsWith('..')) return 'it must not start with ".."';
  if (Buffer.byteLength(path) > MAX_PATH_BYTES) return `it must fit in ${MAX_PATH_BYTES} bytes`;
  if (path.split('/').some((element) => Buffer.byteLength(element) > MAX_ELEMENT_BYTES)) {
    return `each of its elements must fit in ${MAX_ELEMENT_BYTES} bytes`;
  }
  return subPathFault(path);
}

/** A path inside a volume, as the kubelet compares it. The volume's root is the empty string. */
export function cleanPath(path: string): string {
  if (!NEEDS_CLEANING.test(path)) return path;
  return normalize(`/${path}`).slice(1).replace(/\/$/, '');
}

/** The kubelet roots a relative mount path. */
export function absolutePath(path: string): string {
  return `/${cleanPath(path)}`;
}

/** The rest of `path` below `directory`: empty if they are equal, undefined if it is elsewhere. Both are clean. */
export function pathBelow(directory: string, path: string): string | undefined {
  if (path === directory) return '';
  const prefix = directory === '' || directory === '/' ? directory : `${directory}/`;
  return path.startsWith(prefix) ? path.slice(prefix.length) : undefined;
}

/** Pairs such as `a` and `a/b`, which pass validation and then fail on the node. */
export function fileAndFolderClashes(paths: Iterable<string>): [file: string, below: string][] {
  const files = new Set(paths);
  const clashes: [string, string][] = [];
  for (const path of files) {
    for (let end = path.indexOf('/'); end > 0; end = path.indexOf('/', end + 1)) {
      if (files.has(path.slice(0, end))) clashes.push([path.slice(0, end), path]);
    }
  }
  return clashes;
}
