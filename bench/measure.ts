import { spawnSync } from 'node:child_process';
import { closeSync, mkdirSync, openSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ModuleKind, ScriptTarget, transpile } from 'typescript';

export const ROOT = join(__dirname, '..');

/** One process to time. Its output goes to `out/<name>.stdout` in its folder. */
export interface Side {
  readonly name: string;
  readonly folder: string;
  readonly argv: readonly string[];
  readonly exitCode?: number;
}

export interface Sample {
  readonly seconds: number;
  /** Known for Node processes only. */
  readonly megabytes: number;
  readonly stdout: string;
}

/** Compiles the apps to plain JavaScript that loads the built package, and gives the argv that runs one. */
export function prepareApps(folder: string): (app: string, ...args: string[]) => string[] {
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/cdk8s-podconfig'));
  for (const peer of ['cdk8s', 'cdk8s-plus-28']) {
    symlinkSync(join(ROOT, 'node_modules', peer), join(folder, 'node_modules', peer));
  }
  for (const file of readdirSync(join(__dirname, 'apps'))) {
    const source = readFileSync(join(__dirname, 'apps', file), 'utf8');
    writeFileSync(
      join(folder, file.replace(/\.ts$/, '.js')),
      transpile(source, { module: ModuleKind.CommonJS, target: ScriptTarget.ES2022 }),
    );
  }
  const probe = join(folder, 'peak-memory.js');
  // Linux's own counter: `maxRSS` starts from the size of the parent process.
  writeFileSync(
    probe,
    "process.on('exit', () => { const fs = require('fs'); fs.writeSync(3, /VmHWM:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]); });",
  );
  return (app, ...args) => [process.execPath, '--require', probe, join(folder, `${app}.js`), ...args];
}

export function runOnce({ name, folder, argv: [program, ...args], exitCode = 0 }: Side): Sample {
  mkdirSync(join(folder, 'out'), { recursive: true });
  const [stdout, memory] = ['stdout', 'memory'].map((stream) => join(folder, `out/${name}.${stream}`));
  const descriptors = [stdout, memory].map((path) => openSync(path, 'w'));
  const start = performance.now();
  const { status, stderr } = spawnSync(program, args, {
    cwd: folder,
    env: { KUBECONFIG: '/dev/null' },
    stdio: ['ignore', descriptors[0], 'pipe', descriptors[1]],
  });
  const seconds = (performance.now() - start) / 1000;
  descriptors.forEach((descriptor) => closeSync(descriptor));
  if (status !== exitCode) throw new Error(`${name} ended with ${status}: ${stderr}`);
  return { seconds, stdout, megabytes: Number(readFileSync(memory, 'utf8')) / 1024 };
}

/** Runs the sides in turn, after one round to warm the caches, so that a drift in the machine hits all alike. */
export function pairedRuns(sides: readonly Side[], rounds: number): Sample[][] {
  sides.forEach(runOnce);
  const samples = sides.map((): Sample[] => []);
  for (let round = 0; round < rounds; round++) {
    const order = [...sides.keys()];
    for (const index of round % 2 === 0 ? order : order.reverse()) samples[index].push(runOnce(sides[index]));
  }
  return samples;
}

export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
}
