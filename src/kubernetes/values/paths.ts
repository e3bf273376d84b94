import { normalize } from 'node:path/posix';

const MAX_PATH_BYTES = 4096;
const MAX_ELEMENT_BYTES = 255;
const NEEDS_CLEANING = /(?:^|\/)\.{0,2}(?:\/|$)/;

/** @see validateLocalDescendingPath in pkg/apis/core/validation/validation.go */
export function subPathFault(path: string): string | undefined {
  if (path.startsWith('/')) return 'it must be relative';
  return path.split('/').includes('..') ? 'it must not hold a ".." element' : undefined;
}

/**
 * The rule that the path of a file in a config volume breaks, if any.
 *
 * @see ValidateLocalNonReservedPath in pkg/apis/core/validation, and validatePath in pkg/volume/util/atomic_writer.go
 */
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

/** The folders that hold a clean path, the nearest first: `/a/b` and `/a` for `/a/b/c`. The root is left out. */
export function foldersAbove(path: string): string[] {
  const folders: string[] = [];
  for (let end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1)) folders.push(path.slice(0, end));
  return folders;
}

/**
 * Pairs such as `a` and `a/b`, which pass validation and then fail on the node.
 *
 * @see writePayloadToDir in pkg/volume/util/atomic_writer.go
 */
export function fileAndFolderClashes(paths: Iterable<string>): [file: string, below: string][] {
  const all = [...paths];
  if (!all.some((path) => path.includes('/'))) return [];
  const files = new Set(all);
  const clashes: [string, string][] = [];
  for (const path of files) {
    for (const folder of foldersAbove(path).reverse()) if (files.has(folder)) clashes.push([folder, path]);
  }
  return clashes;
}
