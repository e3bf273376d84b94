import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';

export interface ShellCall {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  /** The file that takes what the command prints. */
  readonly log: string;
  /** `cdk8s synth` shows only an app's stderr, so an app may print secrets to stdout. A compiler's errors go there. */
  readonly logsStdout?: boolean;
  readonly stop: AbortSignal;
}

export interface ShellResult {
  /** How it failed, if it did: `exit code 1`. */
  readonly failure?: string;
  readonly output: string;
}

/** Runs a command of the user's in a shell, as `cdk8s synth` does. Nothing that it starts outlives it. */
export async function runShell(command: string, { cwd, env, log, logsStdout, stop }: ShellCall): Promise<ShellResult> {
  stop.throwIfAborted();
  const hasGroups = process.platform !== 'win32';
  const output = openSync(log, 'w');
  const child = spawn(command, {
    cwd,
    env,
    shell: true,
    detached: hasGroups,
    stdio: ['ignore', logsStdout ? output : 'ignore', output],
  });
  closeSync(output);
  const killAll = (): void => {
    try {
      process.kill(hasGroups ? -child.pid! : child.pid!, 'SIGKILL');
    } catch {
      // They have all ended.
    }
  };
  stop.addEventListener('abort', killAll);
  const [code, signal] = await once(child, 'exit').finally(() => stop.removeEventListener('abort', killAll));
  if (hasGroups) killAll();
  stop.throwIfAborted();
  return { failure: code === 0 ? undefined : (signal ?? `exit code ${code}`), output: readFileSync(log, 'utf8') };
}
