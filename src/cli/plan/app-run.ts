import { existsSync, mkdirSync, readdirSync, renameSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { pathWithin, realPathIfThere } from './paths';
import { ReadTrace } from './read-trace';
import { surroundingsIn } from './scratch';
import { runShell, ShellCall } from './shell';
import { envFor, onStage, Side } from './side';
import { quote } from '../../text/printable';

export interface Synthesized {
  /** The folder of its manifests. */
  readonly manifests: string;
  /** What the app printed, with the paths of the working tree. */
  readonly output: string;
  /** The files of its own copy that it read, each with the time of its last change. */
  readonly readInCopy: ReadonlyMap<string, number>;
  /** The real paths of all else that it read. */
  readonly readElsewhere: readonly string[];
}

export class AppFailure extends Error {
  constructor(
    message: string,
    public readonly output: string,
  ) {
    super(message);
  }
}

/** Puts the copy on the stage, runs the app there, and takes the copy off again. */
export async function synthesize(side: Side, scratch: string, stop: AbortSignal): Promise<Synthesized> {
  const { copy, appFolder, settings } = side;
  const { root, stage } = copy;
  const manifests = `${copy.folder}.manifests`;
  const cwd = join(stage, appFolder);
  const env = { ...envFor(side, scratch), PWD: cwd, CDK8S_OUTDIR: manifests };
  const trace = new ReadTrace(`${copy.folder}.trace`, root, stage);
  const shell = async (command: string, call: Pick<ShellCall, 'env' | 'logsStdout'>): Promise<string> => {
    const result = await runShell(onStage(command, copy), { ...call, cwd, log: `${copy.folder}.log`, stop });
    const output = stripVTControlCharacters(result.output).replaceAll(stage, root);
    if (result.failure) throw new AppFailure(`${quote(command)} ended with ${result.failure}`, output);
    return output;
  };

  renameSync(copy.folder, stage);
  try {
    for (const command of side.preparation) {
      await shell(command, { env: { ...env, CDK8S_OUTDIR: `${copy.folder}.unused` }, logsStdout: true });
    }
    const surroundings = surroundingsIn(scratch);
    const earlier = yamlFilesIn(surroundings);
    const output = await shell(settings.command, { env: trace.envFrom(env) });

    gatherStrays(earlier, surroundings, manifests);
    if (!existsSync(manifests)) {
      const fix = 'It must call app.synth(), and any outdir that it sets must be a relative path';
      throw new AppFailure(`${quote(settings.command)} wrote no manifests. ${fix}`, output);
    }

    const named = onStage(settings.command, copy)
      .split(/[\s;&|'"=]+/)
      .flatMap((word) => realPathIfThere(resolve(cwd, word)) ?? []);
    const read = [...trace.paths(), ...named];
    const readInCopy = new Map(
      read.flatMap((path) => {
        const inCopy = pathWithin(stage, path);
        return inCopy === undefined ? [] : [[inCopy, statSync(path).mtimeMs] as const];
      }),
    );
    return {
      manifests,
      output,
      readInCopy,
      readElsewhere: read.filter((path) => pathWithin(scratch, path) === undefined),
    };
  } finally {
    renameSync(stage, copy.folder);
  }
}

/** An app that sets its own `outdir` pays no heed to ours, so what it wrote below `folder` is moved there. */
function gatherStrays(earlier: ReadonlyMap<string, number>, folder: string, manifests: string): void {
  const usedOurs = existsSync(manifests);
  const strays = [...yamlFilesIn(folder)].filter(
    ([file, time]) => earlier.get(file) !== time && (!usedOurs || file.endsWith('.k8s.yaml')),
  );
  if (strays.length > 0) mkdirSync(manifests, { recursive: true });
  strays.forEach(([file], index) => renameSync(file, join(manifests, `${index}.${basename(file)}`)));
}

/** With the time of each one's last change. It follows no symlink. */
function yamlFilesIn(folder: string, found = new Map<string, number>()): Map<string, number> {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory() && entry.name !== 'node_modules') yamlFilesIn(path, found);
    else if (entry.isFile() && /\.ya?ml$/.test(entry.name)) found.set(path, statSync(path).mtimeMs);
  }
  return found;
}
