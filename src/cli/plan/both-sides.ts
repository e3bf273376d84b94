import { mkdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { AppFailure, synthesize, Synthesized } from './app-run';
import { findAppFolder, readAppSettings } from './app-settings';
import { findBase } from './base-commit';
import { checkOutBoth } from './checkouts';
import { CompiledOutput } from './compiled-output';
import { changedDependencyLists, doubtsAbout, missingSubmodules, notesAbout, Side } from './doubts';
import { Repository } from './git';
import { sortIgnored } from './ignored-files';
import { lendPackages } from './installed-packages';
import { below, pathWithin } from './paths';
import { mirrorSurroundings, withScratch } from './scratch';
import { TreeCopy } from './tree-copy';
import { listWorkingTree } from './working-tree';
import { quoteSome } from '../../text/printable';
import { Sides } from '../commands/diff';
import { Terminal } from '../terminal';

const MAX_OUTPUT_LINES = 200;

export interface SidesOptions {
  readonly ref?: string;
  /** The command that gives the old side packages of its own. */
  readonly install?: string;
  /** The command that builds each side. */
  readonly build?: string;
}

/** Synthesizes the app at a commit and as it is in the working tree. The folders exist only while `use` runs. */
export async function withBothSides<T>(
  { ref, install, build }: SidesOptions,
  terminal: Terminal,
  use: (sides: Sides) => T,
): Promise<T> {
  const repository = Repository.around(process.cwd());
  const { root } = repository;
  const { commit, label: base } = findBase(repository, ref);
  const tree = listWorkingTree(repository);
  const appFolder = findAppFolder(root, pathWithin(root, realpathSync.native('.')) ?? '', tree.files);
  const settings = readAppSettings(root, appFolder);
  const relay = (output: string): void =>
    output
      .match(/.+/g)
      ?.slice(-MAX_OUTPUT_LINES)
      .forEach((line) => terminal.notice(`  ${line}`));
  terminal.notice(`Comparing the working tree with ${base}.`);

  return withScratch(async (scratch, stop) => {
    const stage = mirrorSurroundings(root, scratch);
    const [old, current] = ['before', 'after'].map((name) => new TreeCopy(root, join(scratch, name), stage));
    const checkouts = checkOutBoth(tree, commit, old, current);
    const compiled = new CompiledOutput(checkouts);
    const ignored = sortIgnored(root, tree.ignored, appFolder, compiled);
    const borrowsPackages = (copy: TreeCopy): boolean => copy === current || install === undefined;
    for (const copy of [old, current]) {
      ignored.copied.forEach((path) => copy.copy(path, true));
      ignored.linked.forEach((path) => copy.link(path));
      if (borrowsPackages(copy)) ignored.packages.forEach((path) => lendPackages(path, copy));
    }
    const before: Side = { copy: old, settings: readAppSettings(old.folder, appFolder, ` at ${base}`) };
    const after: Side = { copy: current, settings };

    const lists = changedDependencyLists({ ...checkouts, before, after }, [below(appFolder, 'cdk8s.yaml')]);
    const hints = [
      build === undefined &&
        ignored.withheld.length > 0 &&
        `Compiled output that git ignores is left out, because it cannot be right for both sides: ${quoteSome(ignored.withheld, 3)}. If the app needs it, build each side: --build "npm run build", or the like.`,
      missingSubmodules(checkouts),
    ];
    const run = async (
      { copy, settings: own }: Side,
      place: string,
      fixes: (string | false)[],
    ): Promise<Synthesized> => {
      try {
        return await synthesize(
          {
            copy,
            appFolder,
            settings: own!,
            preparation: [...(borrowsPackages(copy) ? [] : [install!]), ...(build === undefined ? [] : [build])],
            borrowsPackages: borrowsPackages(copy),
            hasVirtualEnvironment: ignored.packages.some((path) => !path.endsWith('node_modules')),
          },
          scratch,
          stop,
        );
      } catch (error) {
        if (!(error instanceof AppFailure)) throw error;
        relay(error.output);
        const advice = [...hints, ...fixes].filter(Boolean).join(' ');
        throw new Error(`The app does not synthesize ${place}: ${error.message}. ${advice}`);
      }
    };

    const afterResult = await run(after, 'in the working tree', [!hints[0] && 'Fix it until "cdk8s synth" passes.']);
    relay(afterResult.output);
    const beforeResult =
      before.settings &&
      (await run(before, `at ${base}`, [
        install === undefined &&
          lists.length > 0 &&
          `${quoteSome(lists, 3)} changed, so it may need its own packages: --install "npm ci", or the like.`,
        'It gets the variables and the ignored files of today, so restore any that it still needs. If that commit is broken, name one that works: plan REF.',
      ]));

    const evidence = {
      ...checkouts,
      base,
      appFolder,
      ignored,
      compiled,
      before: { ...before, result: beforeResult },
      after: { ...after, result: afterResult },
      wasInstalled: install !== undefined,
    };
    notesAbout(evidence).forEach((note) => terminal.notice(`note: ${note}`));

    const nothing = join(scratch, 'nothing');
    mkdirSync(nothing);
    return use({
      before: beforeResult?.manifests ?? nothing,
      after: afterResult.manifests,
      doubts: doubtsAbout(evidence),
    });
  });
}
