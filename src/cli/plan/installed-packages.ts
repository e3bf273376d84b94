import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { below, folderOf, lstatIfThere, pathWithin, realPathIfThere } from './paths';
import { TreeCopy } from './tree-copy';
import { textAt, valueAt } from '../../data/json';

export const INSTALLED = /(^|\/)(node_modules|site-packages)(\/|$)/;

const DEPENDENCY_LIST =
  /(^|\/)(package-lock\.json|npm-shrinkwrap\.json|pnpm-(lock|workspace)\.yaml|(yarn|bun|uv|poetry|pdm|Pipfile)\.lockb?|Pipfile|pyproject\.toml|requirements[^/]*\.txt|(\.yarn\/)?patches\/[^/]*\.patch)$/;
const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'optionalDependencies', 'overrides', 'resolutions'];

/** Such a command must not get the working tree's packages, or it would install over them. */
export function installsPackages(command: string): boolean {
  return /\b(npm|pnpm|yarn|bun|uv|poetry)( +-\S+)* +(ci|i|install|sync)(\s|[;&]|$)|\byarn( +-\S+)* *([;&]|$)/.test(
    command,
  );
}

export function isVirtualEnvironment(folder: string): boolean {
  return existsSync(join(folder, 'pyvenv.cfg'));
}

/** Tools such as Prisma generate code into a hidden folder among the packages. Package managers have their own. */
export function generatedFoldersIn(packages: string): string[] {
  return readdirSync(packages, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && /^\.(?!(bin|bun|cache|deno|pnpm|store|vite.*)$)/.test(entry.name))
    .map(({ name }) => name);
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
    if (lstatIfThere(join(side.root, path))!.isFile()) {
      side.copy(path);
    } else if (inRepository !== undefined && !INSTALLED.test(inRepository)) {
      side.link(path, join(side.stage, inRepository));
    } else if ((name === '.bin' || name.startsWith('@')) && statSync(real).isDirectory()) {
      linkEach(path, side);
    } else {
      side.link(path, real);
    }
  }
}

/** The lock files and the like, in these folders, that name other packages on each side. */
export function changedDependencyLists(
  changed: ReadonlySet<string>,
  folders: ReadonlySet<string>,
  sides: readonly [TreeCopy, TreeCopy],
): string[] {
  return [...changed].filter((path) => {
    if (basename(path) !== 'package.json') {
      return DEPENDENCY_LIST.test(path) && folders.has(path.replace(DEPENDENCY_LIST, ''));
    }
    const [was, is] = sides.map((side) => packageIn(side, folderOf(path)));
    const differs = (field: string): boolean => !isDeepStrictEqual(valueAt(was, [field]), valueAt(is, [field]));
    return folders.has(folderOf(path)) && DEPENDENCY_FIELDS.some(differs);
  });
}

export function packageNameIn(side: TreeCopy, folder: string): string | undefined {
  return textAt(packageIn(side, folder), ['name']);
}

function packageIn(side: TreeCopy, folder: string): unknown {
  try {
    // Trimming removes a byte-order mark.
    return JSON.parse(readFileSync(join(side.folder, folder, 'package.json'), 'utf8').trimStart());
  } catch {
    return undefined;
  }
}
