import { Evidence } from './evidence';
import { INSTALLED } from './installed-packages';
import { isAtOrBelow, isFile, pathWithin } from './paths';
import { quoteSome } from '../../text/printable';

/** What tools read for themselves: the system's folders, hidden folders such as `~/.npm`, and their settings. */
const TOOLING =
  /^\/(bin|dev|etc|lib\w*|nix|opt|proc|sys|usr)\/|\/\.[^/]+\/|\/(bin\/[^/]+|package\.json|\.gitconfig|\.?(npm|yarn|pnpm)rc[^/]*)$/;

/** Says which files served both sides. */
export function notesOnSharedFiles({ setup, ignoredReads, readElsewhere }: Evidence): string[] {
  const { ignored, after, compiled } = setup;
  // A program that is not traced may read any of them, so all are named, and those that were seen being read come first.
  const others = [...ignored.copied, ...ignored.linked].filter(
    (path) => !compiled.has(path) && !isAtOrBelow(after.settings.output, path),
  );
  const outside = readElsewhere.filter(
    (path) =>
      pathWithin(after.copy.root, path) === undefined && !INSTALLED.test(path) && !TOOLING.test(path) && isFile(path),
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
