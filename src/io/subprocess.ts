import { spawnSync } from 'node:child_process';
import { MAX_SOURCE_BYTES } from './disk';
import { quote } from '../text/printable';
import { withRule } from '../text/rule-name';

const DEFAULT_TIMEOUT_SECONDS = 60;

export interface ProgramRun {
  readonly argv: readonly string[];
  readonly timeoutSeconds?: number;
  /** What starts every message. */
  readonly place: string;
  readonly adviceIfMissing: string;
  adviceFor(exitCode: number): string;
}

/**
 * The whole output of a program that succeeded. No shell is involved.
 * Its arguments, its output and its stderr may each hold a secret, so no message repeats them.
 */
export function runProgram(run: ProgramRun): Buffer {
  const { argv, place, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS } = run;
  if (!(timeoutSeconds > 0 && Number.isFinite(timeoutSeconds))) {
    throw new Error(`${place}: "timeoutSeconds" must be a number above 0.`);
  }
  if (argv.some((argument) => typeof argument !== 'string' || argument.includes('\0'))) {
    throw new Error(`${place}: every argument must be a string with no NUL byte.`);
  }

  const { error, status, signal, stdout } = spawnSync(argv[0], argv.slice(1), {
    // Not the default, because a test runner may give the user's code a `process.env` of its own.
    env: process.env,
    stdio: ['ignore', 'pipe', 'ignore'],
    timeout: Math.ceil(timeoutSeconds * 1000),
    killSignal: 'SIGKILL',
    maxBuffer: MAX_SOURCE_BYTES,
  });
  // A whole command line given as one word would bring its arguments along.
  const failure = (cause: string): Error => new Error(`${place}: ${quote(argv[0].replace(/\s.*/s, ' ...'))} ${cause}`);
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  if (code === 'ENOENT') throw failure(`was not found. ${run.adviceIfMissing}`);
  if (code === 'ETIMEDOUT') {
    throw failure(`timed out after ${timeoutSeconds} s. Log in beforehand, or raise "timeoutSeconds".`);
  }
  if (code === 'ENOBUFS') {
    throw failure(withRule('too-large', 'printed far more than the 1 MiB that a Secret holds. Ask it for less.'));
  }
  if (error) throw failure(`could not be started (${code}). Check that it is executable.`);
  if (status === null) throw failure(`was ended by ${signal}. Run it yourself to see why.`);
  if (status !== 0) throw failure(`failed with exit code ${status}. ${run.adviceFor(status)}`);
  return stdout;
}
