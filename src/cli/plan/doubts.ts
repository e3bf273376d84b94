// The worst fault of a plan is a false "nothing changes". Each function here looks for one way in which the two sides
// may have shared what should differ.

import { readFileSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Synthesized } from './app-run';
import { AppSettings } from './app-settings';
import { Checkouts } from './checkouts';
import { CompiledOutput, isCode } from './compiled-output';
import { IgnoredFiles } from './ignored-files';
import { INSTALLED } from './installed-packages';
import { below, folderOf, foldersAround, isAtOrBelow, pathWithin } from './paths';
import { TreeCopy } from './tree-copy';
import { textAt, valueAt } from '../../data/json';
import { quoteSome } from '../../text/printable';

const DEPENDENCY_LIST =
  /(^|\/)(package-lock\.json|npm-shrinkwrap\.json|(pnpm-lock|pnpm-workspace)\.yaml|(yarn|bun|uv|poetry|pdm|Pipfile)\.lockb?|Pipfile|pyproject\.toml|requirements[^/]*\.txt|(\.yarn\/)?patches\/[^/]*\.patch)$/;
const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'optionalDependencies', 'overrides', 'resolutions'];

/** What tools read for themselves: the system's folders, hidden folders such as `~/.npm`, and their settings. */
const TOOLING =
  /^\/(bin|dev|etc|lib\w*|nix|opt|proc|sys|usr)\/|\/\.[^/]+\/|\/(bin\/[^/]+|package\.json|\.gitconfig|\.?(npm|yarn|pnpm)rc[^/]*)$/;

export interface Side {
  readonly copy: TreeCopy;
  readonly settings?: AppSettings;
  /** Absent if this side has no app. */
  readonly result?: Synthesized;
}

/** All that is known of how the two sides were made. */
export interface Evidence extends Checkouts {
  /** What messages call the old side. */
  readonly base: string;
  readonly appFolder: string;
  readonly ignored: IgnoredFiles;
  readonly compiled: CompiledOutput;
  readonly before: Side;
  readonly after: Side;
  /** Whether the old side got packages of its own. */
  readonly wasInstalled: boolean;
}

/** The reasons why the plan may be incomplete, each with its fix. */
export function doubtsAbout(evidence: Evidence): string[] {
  return [noApp, missingSubmodules, changedDependencies, copiedPackages, readsOfWorkingTree, builtFiles, changedImports]
    .map((find) => find(evidence))
    .filter((doubt) => typeof doubt === 'string');
}

/** Says which files served both sides. */
export function notesAbout(evidence: Evidence): string[] {
  const { ignored, after, compiled } = evidence;
  // A program that is not traced may read any of them, so all are named, and those that were seen being read come first.
  const unread = [...ignored.copied, ...ignored.linked].filter(
    (path) => !compiled.has(path) && !isAtOrBelow(after.settings!.output, path),
  );
  const shared = [...new Set([...ignoredReads(evidence), ...unread])];
  const outside = readElsewhere(evidence).filter(
    (path) =>
      pathWithin(after.copy.root, path) === undefined && !INSTALLED.test(path) && !TOOLING.test(path) && isFile(path),
  );
  return [
    shared.length > 0 &&
      `Files that git ignores serve both sides, so edits to them cannot be seen: ${quoteSome(shared, 5)}.`,
    outside.length > 0 &&
      `Files outside the repository serve both sides, so edits to them cannot be seen: ${quoteSome(outside, 5)}.`,
  ].filter((note) => typeof note === 'string');
}

type Doubt = string | false;

function noApp({ before, base, appFolder }: Evidence): Doubt {
  return (
    !before.settings &&
    `There is no ${below(appFolder, 'cdk8s.yaml')} at ${base}, so everything counts as added. If the app was only moved, synthesize both versions and use diff.`
  );
}

export function missingSubmodules({ missingSubmodules: paths }: Pick<Checkouts, 'missingSubmodules'>): Doubt {
  return (
    paths.length > 0 &&
    `The submodule ${quoteSome(paths)} changed, and this machine lacks one of its two versions, so that side ran without it. Run "git submodule update --init", and "git fetch" in the submodule.`
  );
}

/** The changed lists of dependencies that apply to these files. */
export function changedDependencyLists(
  { changed, before, after }: Pick<Evidence, 'changed' | 'before' | 'after'>,
  used: readonly string[],
): string[] {
  const folders = new Set(used.flatMap(foldersAround));
  return [...changed].filter((path) => {
    if (posix.basename(path) !== 'package.json') {
      return DEPENDENCY_LIST.test(path) && folders.has(path.replace(DEPENDENCY_LIST, ''));
    }
    const [was, is] = [before, after].map(({ copy }) => jsonIn(copy, path));
    const differs = (field: string): boolean => !isDeepStrictEqual(valueAt(was, [field]), valueAt(is, [field]));
    return folders.has(folderOf(path)) && DEPENDENCY_FIELDS.some(differs);
  });
}

function changedDependencies(evidence: Evidence): Doubt {
  if (evidence.wasInstalled || !evidence.before.result) return false;
  const lists = changedDependencyLists(evidence, [below(evidence.appFolder, 'cdk8s.yaml'), ...readInCopies(evidence)]);
  return (
    lists.length > 0 &&
    `${quoteSome(lists, 3)} changed, but both sides ran with the packages that are installed now, so what the new packages change cannot be seen. Give the old side its own: --install "npm ci", or the like.`
  );
}

/** yarn 1 and pnpm install a `file:` dependency as a copy, which follows no edit. */
function copiedPackages(evidence: Evidence): Doubt {
  const { changed, files, after, wasInstalled } = evidence;
  const read = readElsewhere(evidence);
  const copied = [...new Set([...changed].flatMap(foldersAround))].flatMap((folder) => {
    const file = below(folder, 'package.json');
    const name = files.has(file) && textAt(jsonIn(after.copy, file), ['name']);
    return name && read.some((path) => path.includes(`/node_modules/${name}/`)) ? name : [];
  });
  return (
    !wasInstalled &&
    copied.length > 0 &&
    `The package ${quoteSome(copied, 3)} changed, but both sides ran one copy of it in node_modules. Install again, and give the old side its own: --install "npm ci", or the like.`
  );
}

function readsOfWorkingTree({ before, changed, ignored }: Evidence): Doubt {
  const touched = new Set([...changed, ...[...changed].map(folderOf), ...ignored.withheld]);
  const paths = (before.result?.readElsewhere ?? [])
    .flatMap((path) => pathWithin(before.copy.root, path) || [])
    // Tools look into these on their way up from an installed package.
    .filter((path) => touched.has(path) && !/(^|\/)(package|tsconfig)\.json$/.test(path));
  return (
    paths.length > 0 &&
    `The old side read ${quoteSome(paths, 3)} from the working tree, so the change there cannot be seen. An absolute path or an installed package leads there. Use a relative path, or --install.`
  );
}

/** An ignored program that the app ran may be a bundle, and an ignored file may be a build's copy of a tracked one. */
function builtFiles(evidence: Evidence): Doubt {
  const { changed, compiled, appFolder, after } = evidence;
  const read = new Set(readInCopies(evidence));
  const unread = [...changed].filter(
    (path) => !read.has(path) && !isAtOrBelow(after.settings!.output, path) && !path.endsWith('.md'),
  );
  const names = new Set(unread.map((path) => posix.basename(path)));
  const isProgram = (path: string): boolean =>
    isCode(path) || Boolean(statSync(join(after.copy.root, path)).mode & 0o100);
  const built = ignoredReads(evidence).filter(
    (path) =>
      names.has(posix.basename(path)) ||
      (unread.length > 0 &&
        isProgram(path) &&
        !compiled.has(path) &&
        !isImported(appFolder, path) &&
        !/(^|\/)\.(pnp\.|yarn\/)/.test(path)),
  );
  return (
    built.length > 0 &&
    `Both sides used ${quoteSome(built, 3)}, which git ignores. If that is built from a changed file, such as ${quoteSome(unread, 3)}, the change cannot be seen. Build each side: --build "npm run build", or the like.`
  );
}

function changedImports(evidence: Evidence): Doubt {
  const { before, after, changed, appFolder } = evidence;
  const [was, is] = [before.settings?.imports, after.settings!.imports];
  const isEdited = (spec: string): boolean => changed.has(posix.join(appFolder, spec.replace(/^.*:=/, '')));
  return (
    was !== undefined &&
    (!isDeepStrictEqual(was, is) || is.some(isEdited)) &&
    ignoredReads(evidence).some((path) => isImported(appFolder, path)) &&
    'The imports of cdk8s.yaml changed, but git ignores the code that is generated from them, so both sides ran the same. Generate it for each side: --build "npx cdk8s import".'
  );
}

function isImported(appFolder: string, path: string): boolean {
  return isAtOrBelow(appFolder, path) && /(^|\/)imports\//.test(path);
}

/** The ignored files that the old side read just as they lie in the working tree: no build has written them anew. */
function ignoredReads({ before, after, ignored }: Evidence): string[] {
  const { result, copy } = before.result ? before : after;
  const isUntouched = (path: string): boolean =>
    Math.abs((result!.readInCopy.get(path) ?? Infinity) - statSync(join(copy.root, path)).mtimeMs) < 1;
  return [
    ...ignored.copied.filter(
      (path) => result!.readInCopy.has(path) && isFile(join(copy.root, path)) && isUntouched(path),
    ),
    ...result!.readElsewhere
      .flatMap((path) => (isFile(path) && pathWithin(copy.root, path)) || [])
      .filter((path) => ignored.linked.some((linked) => isAtOrBelow(linked, path))),
  ];
}

function readInCopies({ before, after }: Evidence): string[] {
  return [before, after].flatMap(({ result }) => [...(result?.readInCopy.keys() ?? [])]);
}

function readElsewhere({ before, after }: Evidence): string[] {
  return [...new Set([before, after].flatMap(({ result }) => result?.readElsewhere ?? []))];
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}

function jsonIn({ folder }: TreeCopy, path: string): unknown {
  try {
    return JSON.parse(readFileSync(join(folder, path), 'utf8').trimStart());
  } catch {
    return undefined;
  }
}
