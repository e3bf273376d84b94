import { IConstruct } from 'constructs';
import { modeFault } from '../kubernetes/values/modes';
import { cleanPath, fileAndFolderClashes, itemPathFault } from '../kubernetes/values/paths';
import { errorAt } from '../store/place';
import { quote } from '../text/printable';
import { withRule } from '../text/rule-name';

// The checks would find all of these at synthesis. Thrown here, they point at the user's own line.

type Place = IConstruct | string;

export function requireMode(place: Place, mode: number | undefined): void {
  const fault = mode !== undefined && modeFault(mode);
  if (fault) throw failure(place, withRule('invalid-mode', fault));
}

/** Each file is its path, and words for what it holds. */
export function requireDistinctPaths(place: Place, files: readonly (readonly [path: string, what: string])[]): void {
  const taken = new Map<string, string>();
  for (const [path, what] of files) {
    const fault = typeof path === 'string' ? itemPathFault(path) : 'it must be a string';
    if (fault) {
      throw failure(
        place,
        withRule('invalid-path', `the path ${quote(String(path))} for ${what} is not valid: ${fault}. Correct it.`),
      );
    }
    const other = taken.get(cleanPath(path));
    if (other) {
      throw failure(
        place,
        withRule('path-conflict', `${other} and ${what} would both be at ${quote(path)}. Move one with "items".`),
      );
    }
    taken.set(cleanPath(path), what);
  }
  const [[file, below] = []] = fileAndFolderClashes(taken.keys());
  if (file && below) {
    throw failure(
      place,
      withRule(
        'path-conflict',
        `${quote(file)} would be a file, for ${taken.get(file)}, and a folder, for ${taken.get(below)}. Move one with "items".`,
      ),
    );
  }
}

function failure(place: Place, message: string): Error {
  return typeof place === 'string' ? new Error(`${place}: ${message}`) : errorAt(place, message);
}
