import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { AppSettings } from './app-settings';
import { envOutsideHooks } from './git';
import { pathWithin, realPathIfThere } from './paths';
import { ReadTrace } from './read-trace';
import { runShell } from './shell';
import { TreeCopy } from './tree-copy';
import { quote } from '../../text/printable';

/** These tools find a project's virtual environment by the project's path, so they must be asked in the real one. */
const ENVIRONMENT_FINDERS = [
  ['pipenv', '--venv'],
  ['poetry', 'env', 'info', '--path'],
];

/** One side, ready to be synthesized. */
export interface AppRun {
  readonly copy: TreeCopy;
  readonly appFolder: string;
  readonly settings: AppSettings;
  /** The user's commands that come before the app. */
  readonly preparation: readonly string[];
  /** Whether it uses the packages that are installed for the working tree. */
  readonly borrowsPackages: boolean;
  readonly hasVirtualEnvironment: boolean;
}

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
export async function synthesize(run: AppRun, scratch: string, stop: AbortSignal): Promise<Synthesized> {
  const { copy, appFolder, settings } = run;
  const { root, stage } = copy;
  const manifests = `${copy.folder}.manifests`;
  const cwd = join(stage, appFolder);
  const env = { ...envFor(run, scratch), PWD: cwd, CDK8S_OUTDIR: manifests };
  const trace = new ReadTrace(`${copy.folder}.trace`, root, stage);
  const shell = async (command: string, shellEnv: NodeJS.ProcessEnv): Promise<string> => {
    const result = await runShell(onStage(command, copy), { cwd, env: shellEnv, log: `${copy.folder}.log`, stop });
    const output = stripVTControlCharacters(result.output).replaceAll(stage, root);
    if (result.failure) throw new AppFailure(`${quote(command)} ended with ${result.failure}`, output);
    return output;
  };

  renameSync(copy.folder, stage);
  for (const command of run.preparation) await shell(command, { ...env, CDK8S_OUTDIR: `${copy.folder}.unused` });
  const earlier = yamlFilesIn(join(scratch, 'fs'));
  const output = await shell(settings.command, trace.envFrom(env));

  // An app that sets its own `outdir` pays no heed to ours.
  const usedOurs = existsSync(manifests);
  for (const [file, time] of yamlFilesIn(join(scratch, 'fs'))) {
    if (earlier.get(file) === time || (usedOurs && !file.endsWith('.k8s.yaml'))) continue;
    const target = join(manifests, pathWithin(stage, file) ?? pathWithin(scratch, file)!);
    mkdirSync(dirname(target), { recursive: true });
    renameSync(file, target);
  }
  if (!existsSync(manifests)) {
    const fix = 'It must call app.synth(), and any outdir that it sets must be inside the repository';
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
  renameSync(stage, copy.folder);
  return {
    manifests,
    output,
    readInCopy,
    readElsewhere: read.filter((path) => pathWithin(scratch, path) === undefined),
  };
}

function envFor(run: AppRun, scratch: string): NodeJS.ProcessEnv {
  const { copy, borrowsPackages, hasVirtualEnvironment } = run;
  const temporary = join(scratch, 'tmp');
  mkdirSync(temporary, { recursive: true });
  const inherited = {
    ...envOutsideHooks(),
    ...(borrowsPackages ? virtualEnvironmentOf(run) : { VIRTUAL_ENV: undefined }),
  };
  return {
    ...Object.fromEntries(Object.entries(inherited).map(([name, value]) => [name, value && onStage(value, copy)])),
    CDK8S_RECORD_CONSTRUCT_METADATA: 'false',
    // Whatever the app leaves in a temporary folder, such as the cache of tsx, goes with ours.
    TMPDIR: temporary,
    // Python and uv would otherwise write into the virtual environment of the working tree.
    PYTHONDONTWRITEBYTECODE: '1',
    ...(borrowsPackages && hasVirtualEnvironment && { UV_NO_SYNC: '1' }),
  };
}

function virtualEnvironmentOf({ copy, appFolder, settings }: AppRun): NodeJS.ProcessEnv {
  const [program, ...args] = ENVIRONMENT_FINDERS.find(([name]) => settings.command.startsWith(`${name} `)) ?? [];
  if (!program || process.env.VIRTUAL_ENV) return {};
  const { status, stdout } = spawnSync(program, args, {
    cwd: join(copy.root, appFolder),
    env: process.env,
    encoding: 'utf8',
  });
  return status === 0 ? { VIRTUAL_ENV: stdout.trim() } : {};
}

/** Points each path into the working tree, as in `PYTHONPATH` or `CONFIG=$PWD/config`, at the copy. */
function onStage(text: string, { root, stage }: TreeCopy): string {
  const spelledOut = root.replace(/[^\w/]/g, '\\$&');
  return text.replace(new RegExp(`(?<=^|[\\s:;,="'])(?:${spelledOut}|/)[^\\s:;,="']*`, 'g'), (path) => {
    for (let start = path; start !== dirname(start); start = dirname(start)) {
      if (realPathIfThere(start) === root) return stage + path.slice(start.length);
    }
    return path;
  });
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
