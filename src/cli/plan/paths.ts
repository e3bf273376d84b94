// A path inside a repository is relative to its root and has `/` between its parts, as git writes it. The root is ``.

import { lstatSync, realpathSync, Stats, statSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';

/** Where `path` is below `root`. Returns undefined if it is outside. */
export function pathWithin(root: string, path: string): string | undefined {
  const rest = relative(root, path).replaceAll(sep, '/');
  return rest === '..' || rest.startsWith('../') || isAbsolute(rest) ? undefined : rest;
}

export function isAtOrBelow(folder: string, path: string): boolean {
  return folder === '' || path === folder || path.startsWith(`${folder}/`);
}

export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

export function below(folder: string, name: string): string {
  return folder === '' ? name : `${folder}/${name}`;
}

/** From the folder that holds `path` up to the root. */
export function foldersAround(path: string): string[] {
  return path === '' ? [] : [folderOf(path), ...foldersAround(folderOf(path))];
}

export function isFile(path: string): boolean {
  return realPathIfThere(path) !== undefined && statSync(path).isFile();
}

export function lstatIfThere(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}

export function realPathIfThere(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}
