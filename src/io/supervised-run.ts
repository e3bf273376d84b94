import { spawnSync } from 'node:child_process';

export interface Job {
  readonly argv: readonly string[];
  /** All the variables that the program gets. */
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly timeoutSeconds: number;
  /** A folder to remove afterwards, even if this process is killed while it waits. */
  readonly folder?: string;
  /** A command to run if the program has to be killed, for what lives on without it, such as a container. */
  readonly afterKill?: readonly string[];
}

export interface Ending {
  /** The start of stdout and stderr, as they came. */
  readonly output: string;
  readonly exitCode?: number | null;
  readonly signal?: string | null;
  /** `ETIMEDOUT`, or why it did not start, such as `ENOENT`. */
  readonly error?: string;
}

// Synthesis is synchronous, so while it waits it can neither answer a signal nor kill a process group. A small Node
// process does both for it. The job arrives on stdin, where no list of processes shows a secret.
const SUPERVISOR = `
const { spawn, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { argv, env, timeoutSeconds, folder, afterKill, parent } = JSON.parse(fs.readFileSync(0, 'utf8'));
const hasGroups = process.platform !== 'win32';
let output = '';
let child;

function killAll() {
  try { process.kill(hasGroups ? -child.pid : child.pid, 'SIGKILL'); } catch {}
}
// A checker may leave a read-only folder behind, as Go's module cache does.
function unlock(path) {
  fs.chmodSync(path, 0o700);
  for (const entry of fs.readdirSync(path, { withFileTypes: true })) entry.isDirectory() && unlock(path + '/' + entry.name);
}
function report(ending) {
  try { folder && (unlock(folder), fs.rmSync(folder, { recursive: true, force: true })); } catch {}
  process.stdout.write(JSON.stringify({ ...ending, output }), () => process.exit());
  report = () => {};
}
function abort(error) {
  killAll();
  if (afterKill) spawnSync(afterKill[0], afterKill.slice(1), { env, stdio: 'ignore', timeout: 20000 });
  report({ error });
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']) process.on(signal, () => abort(signal));
setInterval(() => process.ppid === parent || abort('SIGTERM'), 100);
const limit = setTimeout(() => abort('ETIMEDOUT'), Math.min(timeoutSeconds * 1000, 2 ** 31 - 1));
try {
  child = spawn(argv[0], argv.slice(1), { env, detached: hasGroups, stdio: ['ignore', 'pipe', 'pipe'] });
  child.on('error', ({ code }) => report({ error: code }));
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => output.length < 65536 && (output += text));
  }
  child.on('exit', (exitCode, signal) => {
    clearTimeout(limit);
    killAll();
    // A process that left the group may hold the pipes open.
    setTimeout(() => report({ exitCode, signal }), 500);
    child.on('close', () => report({ exitCode, signal }));
  });
} catch ({ code }) {
  report({ error: code });
}`;

/** Runs a program without a shell or any input. Whatever it starts is killed when it ends or its time is up. */
export function runSupervised(job: Job): Ending {
  const { stdout, error } = spawnSync(process.execPath, ['-e', SUPERVISOR], {
    input: JSON.stringify({ ...job, parent: process.pid }),
    // Without the second variable, an editor that embeds Node would open a window.
    env: { ...process.env, NODE_OPTIONS: undefined, ELECTRON_RUN_AS_NODE: '1' },
    stdio: ['pipe', 'pipe', 'ignore'],
    encoding: 'utf8',
    // In a process group of its own, the supervisor outlives a signal to this one's. Node's types lack the option.
    ...{ detached: process.platform !== 'win32' },
  });
  return stdout ? JSON.parse(stdout) : { output: '', error: (error as NodeJS.ErrnoException)?.code ?? 'no answer' };
}
