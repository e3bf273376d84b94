import { join } from 'node:path';
import { Evidence } from './evidence';
import { INSTALLED } from './installed-packages';
import { isAtOrBelow, isFile, pathWithin } from './paths';
import { isKeyless } from '../../sources/keyless';
import { quoteSome } from '../../text/printable';

/** What tools read for themselves: the system's folders, hidden folders such as `~/.npm`, and their settings. */
const TOOLING =
  /^\/(bin|dev|etc|lib\w*|nix|opt|proc|sys|usr)\/|\/\.[^/]+\/|\/(bin\/[^/]+|package\.json|\.gitconfig|\.?(npm|yarn|pnpm)rc[^/]*)$/;

/** This library's code, which is outside any `node_modules` where it is linked. The bundle is `lib/cli/main.js`. */
const LIBRARY = join(__dirname, '..');

/** The limits of this plan that always hold, and that a reviewer may not think of. */
export function notesAbout(evidence: Evidence): string[] {
  const { changed, base } = evidence.setup;
  return [
    ...(changed.size === 0
      ? [`The working tree has the same files as ${base}. To see what earlier commits change, name one: plan REF.`]
      : []),
    ...(isKeyless(undefined)
      ? [
          'Keyless mode is on. An object with an unknown value is left out, so an edit to its values shows only as a changed checksum, and a new value in CI not at all.',
        ]
      : []),
    ...sharedFiles(evidence),
  ];
}

function sharedFiles({ setup, ignoredReads, readElsewhere }: Evidence): string[] {
  const { ignored, after, compiled } = setup;
  // A program that is not traced may read any of them, so all are named, and those that were seen being read come first.
  const others = [...ignored.copied, ...ignored.linked].filter(
    (path) => !compiled.has(path) && !isAtOrBelow(after.settings.output, path),
  );
  const outside = readElsewhere.filter(
    (path) =>
      pathWithin(after.copy.root, path) === undefined &&
      !INSTALLED.test(path) &&
      !TOOLING.test(path) &&
      pathWithin(LIBRARY, path) === undefined &&
      isFile(path),
  );
  const note = (which: string, paths: readonly string[]): string[] =>
    paths.length > 0
      ? [`Files ${which} serve both sides, so edits to them cannot be seen: ${quoteSome(paths, 5)}.`]
      : [];
  return [
    ...note('that git ignores', [...new Set([...ignoredReads, ...others])]),
    ...note('outside the repository', outside),
  ];
}
