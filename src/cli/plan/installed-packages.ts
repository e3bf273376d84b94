import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { below, folderOf, lstatIfThere, pathWithin, realPathIfThere } from './paths';
import { TreeCopy } from './tree-copy';

export const INSTALLED = /(^|\/)(node_modules|site-packages)(\/|$)/;

export function isVirtualEnvironment(folder: string): boolean {
  return existsSync(join(folder, 'pyvenv.cfg'));
}

/** Lets a side use a `node_modules` or a Python virtual environment of the working tree. */
export function lendPackages(path: string, side: TreeCopy): void {
  if (!existsSync(join(side.folder, folderOf(path)))) return;
  if (basename(path) === 'node_modules') linkEach(path, side);
  else side.link(path);
}

/**
 * npm, pnpm and yarn link a workspace's packages into `node_modules`. Such a link must lead to this side's own version
 * of the package. Every other package is used where it is.
 */
function linkEach(folder: string, side: TreeCopy): void {
  if (!side.makeFolder(folder)) return;
  for (const name of readdirSync(join(side.root, folder))) {
    const path = below(folder, name);
    const real = realPathIfThere(join(side.root, path));
    if (real === undefined || name === '.cache') continue;
    const inRepository = pathWithin(side.root, real);
    if (lstatIfThere(join(side.root, path))!.isFile()) side.copy(path);
    else if (inRepository !== undefined && !INSTALLED.test(inRepository))
      side.link(path, join(side.stage, inRepository));
    else if ((name === '.bin' || name.startsWith('@')) && statSync(real).isDirectory()) linkEach(path, side);
    else side.link(path, real);
  }
}
