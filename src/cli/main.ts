#!/usr/bin/env node
import { run } from './program';

// A reader such as `head` may close the pipe early, and a terminal may hang up. Neither is a failure of ours.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && error.code !== 'EIO') throw error;
  });
}

const outcome = run(process.argv.slice(2), {
  write: (text) => process.stdout.write(text),
  writeError: (text) => process.stderr.write(text),
  colour: Boolean(process.stdout.isTTY) && !process.env.NO_COLOR && process.env.TERM !== 'dumb',
});
void Promise.resolve(outcome).then((code) => (process.exitCode = code));
