import { accessSync, constants, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { CompiledOutput } from './compiled-output';
import { generatedFoldersIn, isVirtualEnvironment } from './installed-packages';
import { below, folderOf, foldersAround, isAtOrBelow, lstatIfThere } from './paths';

const MAX_COPIED_FILES = 20_000;
const MAX_COPIED_BYTES = 256 * 1024 * 1024;

/** A build tool that finds its notes believes that there is nothing to do. */
const CACHE = /^(\.git|__pycache__|\.turbo|\.nx|\.gradle|\.DS_Store|.*\.tsbuildinfo)$/;
const BUILD_FOLDER = /^(dist|build|lib|out|target|bin|obj)$/;

/** How each of the files that git ignores reaches the two sides. */
export interface IgnoredFiles {
  /** Files and symlinks. They are copied, because the app may write to them. */
  readonly copied: string[];
  /** What is too large to copy. */
  readonly linked: string[];
  /** Folders of installed packages. */
  readonly packages: string[];
  /** Compiled output that neither side gets. */
  readonly withheld: string[];
}

/** What is nearest to the app comes first, in the lists and in the claim to be copied. */
export function sortIgnored(
  root: string,
  ignored: readonly string[],
  appFolder: string,
  compiled: CompiledOutput,
): IgnoredFiles {
  const around = [appFolder, ...foldersAround(appFolder)];
  const distanceOf = (path: string): number => around.findIndex((folder) => isAtOrBelow(folder, folderOf(path)));
  const all: IgnoredFiles = { copied: [], linked: [], packages: [], withheld: [] };
  let copiedBytes = 0;

  for (const top of [...ignored].sort((a, b) => distanceOf(a) - distanceOf(b))) {
    const found = { copied: [] as string[], packages: [] as string[], withheld: [] as string[], bytes: 0 };
    const fits = (path: string): boolean => {
      const real = join(root, path);
      const stats = lstatIfThere(real);
      if (!stats || CACHE.test(basename(path))) return true;
      if (isReadable(real) && (basename(path) === 'node_modules' || isVirtualEnvironment(real))) {
        found.packages.push(path);
        return generatedFoldersIn(real).every((name) => fits(below(path, name)));
      }
      if (compiled.isOutdated(path)) {
        found.withheld.push(path);
      } else if (stats.isSymbolicLink() || (stats.isFile() && isReadable(real))) {
        found.copied.push(path);
      } else if (stats.isDirectory() && isReadable(real)) {
        return readdirSync(real).every((name) => fits(below(path, name)));
      }
      found.bytes += stats.size;
      return (
        all.copied.length + found.copied.length <= MAX_COPIED_FILES && copiedBytes + found.bytes <= MAX_COPIED_BYTES
      );
    };
    if (fits(top)) {
      for (const list of ['copied', 'packages', 'withheld'] as const) all[list].push(...found[list]);
      copiedBytes += found.bytes;
    } else if (found.packages[0] === top) {
      all.packages.push(top);
    } else {
      // A build would write through a link into the working tree.
      (found.withheld.length > 0 || BUILD_FOLDER.test(basename(top)) ? all.withheld : all.linked).push(top);
    }
  }
  return all;
}

function isReadable(path: string): boolean {
  try {
    accessSync(path, constants.R_OK);
    return true;
  } catch {
    return false;
  }
}
