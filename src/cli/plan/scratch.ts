import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { dirname, join, parse } from 'node:path';
import { setImmediate } from 'node:timers/promises';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

export class Interrupted extends Error {
  public readonly exitCode: number;

  constructor(signal: (typeof SIGNALS)[number]) {
    super(`Stopped by ${signal}.`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

/** Runs `work` with a folder that only this user can read. It holds copies of secrets, so it goes however `work` ends. */
export async function withScratch<T>(work: (folder: string, stop: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const listeners = SIGNALS.map((signal) => [signal, () => controller.abort(new Interrupted(signal))] as const);
  for (const [signal, listener] of listeners) process.on(signal, listener);
  let folder: string | undefined;
  try {
    folder = realpathSync.native(mkdtempSync(join(tmpdir(), 'podconfig-')));
    return await work(folder, controller.signal);
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    // Node reports a signal between two turns of its loop. It outranks the failure of a program that it has ended.
    await setImmediate();
    await setImmediate();
    for (const [signal, listener] of listeners) process.off(signal, listener);
    controller.signal.throwIfAborted();
  }
}

/**
 * Rebuilds the folders above `root` inside `scratch`, with links to all that they hold, so that a path which leaves the
 * repository still arrives. Returns the place of the repository there, which is left free.
 */
export function mirrorSurroundings(root: string, scratch: string): string {
  const mirrored = (path: string): string => join(surroundingsIn(scratch), path.slice(parse(path).root.length));
  mkdirSync(dirname(mirrored(root)), { recursive: true });
  for (let inner = root; inner !== dirname(inner); inner = dirname(inner)) {
    const folder = dirname(inner);
    for (const path of namesIn(folder).map((name) => join(folder, name))) {
      if (path !== inner && path !== scratch) symlinkSync(path, mirrored(path), 'junction');
    }
  }
  return mirrored(root);
}

export function surroundingsIn(scratch: string): string {
  return join(scratch, 'fs');
}

/** A folder such as `/home` may let us pass and not look. */
function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
