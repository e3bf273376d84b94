import { renameSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { lstatIfThere, pathWithin, realPathIfThere } from './paths';
import { ReadTrace } from './read-trace';
import { surroundingsIn } from './scratch';
import { runShell, ShellCall } from './shell';
import { envFor, onStage, Side } from './side';
import { WrittenManifests } from './written-manifests';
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
  const cwd = join(stage, appFolder);
  const env = { ...envFor(side, scratch), PWD: cwd, CDK8S_OUTDIR: `${copy.folder}.unused` };
  const [buildTrace, trace] = ['build', 'app'].map((step) => new ReadTrace(`${copy.folder}.${step}`, root, stage));
  const shell = async (command: string, call: Pick<ShellCall, 'env' | 'logsStdout'>): Promise<string> => {
    const result = await runShell(onStage(command, copy), { ...call, cwd, log: `${copy.folder}.log`, stop });
    const output = stripVTControlCharacters(result.output).replaceAll(stage, root);
    if (result.failure) throw new AppFailure(`${quote(command)} ended with ${result.failure}`, output);
    return output;
  };

  renameSync(copy.folder, stage);
  try {
    for (const command of side.preparation) await shell(command, { env: buildTrace.envFrom(env), logsStdout: true });
    const written = new WrittenManifests(side, surroundingsIn(scratch));
    const output = await shell(settings.command, { env: trace.envFrom({ ...env, CDK8S_OUTDIR: written.outdir }) });

    const named = onStage(settings.command, copy)
      .split(/[\s;&|'"=]+/)
      .flatMap((word) => realPathIfThere(resolve(cwd, word)) ?? []);
    const read = [...trace.paths(), ...named];
    const readInCopy = new Map(
      read.flatMap((path) => {
        const inCopy = pathWithin(stage, path);
        return inCopy === undefined ? [] : [[inCopy, lstatIfThere(path)?.mtimeMs ?? 0] as const];
      }),
    );
    const manifests = written.gather();
    if (manifests === undefined) {
      const fix = 'It must call app.synth(), and any outdir that it sets must be a relative path';
      throw new AppFailure(`${quote(settings.command)} wrote no manifests. ${fix}`, output);
    }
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
