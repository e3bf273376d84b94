import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { addCheck } from './commands/check';
import { addCompare } from './commands/compare';
import { addDiff } from './commands/diff';
import { addExplain } from './commands/explain';
import { addGraph } from './commands/graph';
import { addPlan } from './commands/plan';
import { addPreview } from './commands/preview';
import { addStamp } from './commands/stamp';
import { Interrupted } from './plan/scratch';
import { Streams, Terminal } from './terminal';

const WRONG_USAGE_OR_INPUT = 2;

/** Runs one command line, and gives its exit code. Only `plan`, which waits for other programs, gives a promise. */
export function run(argv: readonly string[], streams: Streams): number | Promise<number> {
  const terminal = new Terminal(streams);
  const { version } = JSON.parse(readFileSync(join(__dirname, '../../package.json'), 'utf8')) as { version: string };
  const program = new Command('cdk8s-podconfig')
    .description('Check, preview and compare the config in Kubernetes manifests, with no cluster.')
    .version(version)
    .addHelpText(
      'after',
      '\nA path is a file, a folder, or - for standard input.\nExit codes: 0 fine, 1 findings, 2 wrong usage or unreadable input.',
    )
    .configureOutput({ writeOut: streams.write, writeErr: streams.writeError })
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();
  for (const add of [addCheck, addPreview, addPlan, addDiff, addCompare, addStamp, addGraph, addExplain]) {
    add(program, terminal);
  }

  const fail = (error: unknown): number => {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE_OR_INPUT;
    if (error instanceof Interrupted) return error.exitCode;
    terminal.notice(`error: ${(error as Error).message}`);
    return WRONG_USAGE_OR_INPUT;
  };
  try {
    program.parse(argv, { from: 'user' });
    return terminal.pending?.then(() => terminal.exitCode, fail) ?? terminal.exitCode;
  } catch (error) {
    return fail(error);
  }
}
