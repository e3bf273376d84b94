// The worst fault of a plan is a false "nothing changes". Each doubt is one way in which the two sides may have shared
// what should differ.

import { statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isCode } from './compiled-output';
import { Evidence, Setup } from './evidence';
import { changedDependencyLists, packageNameIn } from './installed-packages';
import { below, folderOf, foldersAround, isAtOrBelow } from './paths';
import { Side } from './side';
import { quoteSome } from '../../text/printable';

const INSTALL = 'Give the old side its own packages: --install "npm ci", or the like.';
const BUILD = 'Build each side: --build "npm run build", or the like.';

/** Yarn writes these when it installs. */
const YARN_FILE = /(^|\/)\.(pnp\.|yarn\/)/;

const DATA_FILE = /\.(ya?ml|json|jsonnet|toml|cue|ini|env|properties|tpl|tmpl|template|j2|in|enc|age|gpg)$/;
/** Examples, and the files of a project's tools. */
const NO_SOURCE = /example|sample|lock|^(cdk8s|package\.|tsconfig|pyproject|pnpm-|\.[\w-]+\.(ya?ml|json)$)/;

type Doubt = string | false;

/** The reasons why the plan may be incomplete, each with its fix. */
export function doubtsAbout(evidence: Evidence): string[] {
  const { base, before, after } = evidence.setup;
  if (!before) {
    return [
      `There is no ${below(after.appFolder, 'cdk8s.yaml')} at ${base}, so everything counts as added. If the app was only moved, synthesize both versions and use diff.`,
    ];
  }
  return [
    missingSubmodules(evidence.setup),
    changedDependencies(evidence.setup, evidence.readInCopies),
    ...[copiedPackages, readsOfWorkingTree, builtFiles, withheldFiles, changedImports].map((find) => find(evidence)),
  ].filter((doubt) => doubt !== false);
}

/** What may make a side synthesize that has failed. */
export function fixesFor(side: Side, setup: Setup): string {
  const { withheld } = setup.ignored;
  const isOld = side === setup.before;
  const likely = [
    withheld.length > 0 &&
      `Compiled output that git ignores is left out, because it cannot be right for both sides: ${quoteSome(withheld, 3)}. ${BUILD}`,
    missingSubmodules(setup),
    isOld && changedDependencies(setup, []),
  ].filter(Boolean);
  const otherwise = isOld
    ? 'It gets the variables and the ignored files of today, so restore any that it still needs. If that commit is broken, name one that works: plan REF.'
    : likely.length === 0 && 'Fix it until "cdk8s synth" passes.';
  return [...likely, otherwise].filter(Boolean).join(' ');
}

function missingSubmodules({ missingSubmodules: paths }: Setup): Doubt {
  return (
    paths.length > 0 &&
    `The submodule ${quoteSome(paths)} changed, and this machine lacks one of its two versions, so that side ran without it. Run "git submodule update --init", and "git fetch" in the submodule.`
  );
}

function changedDependencies({ changed, before, after }: Setup, read: Iterable<string>): Doubt {
  if (!before?.lentPackages) return false;
  const folders = new Set([below(after.appFolder, 'cdk8s.yaml'), ...read].flatMap(foldersAround));
  const lists = changedDependencyLists(changed, folders, [before.copy, after.copy]);
  return (
    lists.length > 0 &&
    `${quoteSome(lists, 3)} changed, but both sides ran with the packages that are installed now, so what the new packages change cannot be seen. ${INSTALL}`
  );
}

/** yarn 1 and pnpm install a `file:` dependency as a copy, which follows no edit. */
function copiedPackages({ setup: { changed, before, after }, readElsewhere }: Evidence): Doubt {
  const copied = [...new Set([...changed].flatMap(foldersAround))]
    .flatMap((folder) => packageNameIn(after.copy, folder) ?? [])
    .filter((name) => readElsewhere.some((path) => path.includes(`/node_modules/${name}/`)));
  return (
    before!.lentPackages !== undefined &&
    copied.length > 0 &&
    `The package ${quoteSome(copied, 3)} changed, but both sides ran one copy of it in node_modules. Install again. ${INSTALL}`
  );
}

function readsOfWorkingTree({ setup: { changed, ignored }, readInWorkingTree }: Evidence): Doubt {
  const touched = new Set([...changed, ...[...changed].flatMap(foldersAround), ...ignored.withheld]);
  const paths = readInWorkingTree.filter((path) => touched.has(path));
  return (
    paths.length > 0 &&
    `The old side read ${quoteSome(paths, 3)} from the working tree, so the change there cannot be seen. An absolute path or an installed package leads there. Use a relative path, or --install.`
  );
}

/** An ignored file that the app read may be made from a changed file that it did not read. */
function builtFiles({ setup: { changed, compiled, after }, readInCopies, ignoredReads }: Evidence): Doubt {
  const unread = [...changed].filter(
    (path) => !readInCopies.has(path) && !isAtOrBelow(after.settings.output, path) && !path.endsWith('.md'),
  );
  const stemOf = (path: string): string => posix.basename(path).replace(/(?<=.)\..*/s, '');
  const possibleSources = (path: string): string[] => {
    if (compiled.isBesideSource(path) || isImported(after, path) || YARN_FILE.test(path)) return [];
    // It has the name of a source that is unchanged, but a bundler may have put other packages into it.
    if (compiled.has(path)) return unread.filter((source) => isCode(source) || source.endsWith('.json'));
    if (isCode(path) || statSync(join(after.copy.root, path)).mode & 0o100) return unread;
    // `app.env` may be a copy of `src/app.env`, or come from `app.enc.env` or from a `values.yaml` beside it.
    const isBeside = (source: string): boolean => folderOf(source) === folderOf(path) && DATA_FILE.test(source);
    return unread.filter(
      (source) => (stemOf(source) === stemOf(path) || isBeside(source)) && !NO_SOURCE.test(posix.basename(source)),
    );
  };
  const built = ignoredReads.find((path) => possibleSources(path).length > 0);
  return (
    built !== undefined &&
    `Both sides used ${quoteSome([built])}, which git ignores. If that is made from ${quoteSome(possibleSources(built), 3)}, the change there cannot be seen. ${BUILD}`
  );
}

/** An app that takes a whole folder does not fail when compiled output is missing from it. */
function withheldFiles({ setup: { ignored, compiled, after }, readInCopies }: Evidence): Doubt {
  const missed = ignored.withheld.filter(
    (path) =>
      !readInCopies.has(path) &&
      !compiled.isBesideSource(path) &&
      foldersAround(path).some((folder) => folder !== '' && folder !== after.appFolder && readInCopies.has(folder)),
  );
  return (
    missed.length > 0 &&
    `The app read a folder from which compiled output is left out, because it cannot be right for both sides: ${quoteSome(missed, 3)}. ${BUILD}`
  );
}

function changedImports({ setup: { before, after, changed }, ignoredReads }: Evidence): Doubt {
  const { imports } = after.settings;
  const isEdited = (spec: string): boolean => changed.has(posix.join(after.appFolder, spec.replace(/^.*:=/, '')));
  return (
    (!isDeepStrictEqual(before!.settings.imports, imports) || imports.some(isEdited)) &&
    ignoredReads.some((path) => isImported(after, path)) &&
    'The imports of cdk8s.yaml changed, but git ignores the code that is generated from them, so both sides ran the same. Generate it for each side: --build "npx cdk8s import".'
  );
}

function isImported({ appFolder }: Side, path: string): boolean {
  return isAtOrBelow(appFolder, path) && /(^|\/)imports\//.test(path);
}
