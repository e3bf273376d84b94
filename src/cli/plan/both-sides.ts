import { mkdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { AppFailure, synthesize, Synthesized } from './app-run';
import { findAppFolder, readAppSettings } from './app-settings';
import { findBase } from './base-commit';
import { checkOutBoth } from './checkouts';
import { CompiledOutput } from './compiled-output';
import { doubtsAbout, fixesFor } from './doubts';
import { Evidence, Setup } from './evidence';
import { Repository } from './git';
import { sortIgnored } from './ignored-files';
import { installsPackages, lendPackages } from './installed-packages';
import { notesAbout } from './notes';
import { pathWithin } from './paths';
import { mirrorSurroundings, withScratch } from './scratch';
import { Side } from './side';
import { TreeCopy } from './tree-copy';
import { listWorkingTree } from './working-tree';
import { isKeyless } from '../../sources/keyless';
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

/** Synthesizes the app at a commit and as it is in the working tree. The manifests exist only while `use` runs. */
export function withBothSides(options: SidesOptions, terminal: Terminal, use: (sides: Sides) => void): Promise<void> {
  const relay = (output: string): void =>
    output
      .match(/.+/g)
      ?.slice(-MAX_OUTPUT_LINES)
      .forEach((line) => terminal.notice(`  ${line}`));

  return withScratch(async (scratch, stop) => {
    const setup = setUp(options, scratch);
    terminal.notice(`Comparing the working tree with ${setup.base}.`);
    const run = (side: Side): Promise<Synthesized> =>
      synthesize(side, scratch, stop).catch((error) => {
        if (!(error instanceof AppFailure)) throw error;
        relay(error.output);
        const lacksOutput = setup.ignored.withheld.length > 0 && options.build === undefined;
        const subject = lacksOutput ? 'Without its compiled output, the app' : 'The app';
        const place = side === setup.after ? 'in the working tree' : `at ${setup.base}`;
        throw new Error(`${subject} does not synthesize ${place}: ${error.message}. ${fixesFor(side, setup)}`);
      });

    const current = await run(setup.after);
    relay(current.output);
    const old = setup.before && (await run(setup.before));

    const evidence = new Evidence(setup, old, current);
    const before = old?.manifests ?? mkdirSync(join(scratch, 'nothing'), { recursive: true })!;
    use({
      before,
      after: current.manifests,
      doubts: doubtsAbout(evidence),
      notes: notesAbout(evidence),
      hasKeylessEdits: isKeyless(undefined) && setup.changed.size > 0,
    });
  });
}

/** Gives each side a copy of the repository: its own files, and those that git ignores. */
function setUp({ ref, install, build }: SidesOptions, scratch: string): Setup {
  const repository = Repository.around(process.cwd());
  const { root } = repository;
  const { commit, label: base } = findBase(repository, ref);
  const tree = listWorkingTree(repository);
  const appFolder = findAppFolder(root, pathWithin(root, realpathSync.native('.')) ?? '', tree.files);

  const stage = mirrorSurroundings(root, scratch);
  const [old, current] = ['before', 'after'].map((name) => new TreeCopy(root, join(scratch, name), stage));
  const checkouts = checkOutBoth(tree, commit, old, current);
  const compiled = new CompiledOutput(checkouts);
  const ignored = sortIgnored(root, tree.ignored, appFolder, compiled);

  const sideIn = (copy: TreeCopy, when: string, ownInstall?: string): Side | undefined => {
    ignored.copied.forEach((path) => copy.copy(path, true));
    ignored.linked.forEach((path) => copy.link(path));
    const settings = readAppSettings(copy.folder, appFolder, when);
    if (!settings) return undefined;
    const preparation = [ownInstall, build].filter((command) => command !== undefined);
    const hasOwnPackages = ownInstall !== undefined || [...preparation, settings.command].some(installsPackages);
    if (!hasOwnPackages) ignored.packages.forEach((path) => lendPackages(path, copy));
    return { copy, appFolder, settings, preparation, lentPackages: hasOwnPackages ? undefined : ignored.packages };
  };
  const after = sideIn(current, '')!;
  return { ...checkouts, base, ignored, compiled, after, before: sideIn(old, ` at ${base}`, install) };
}
