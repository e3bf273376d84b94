import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { addCheck } from './commands/check';
import { addDiff } from './commands/diff';
import { addGraph } from './commands/graph';
import { addPreview } from './commands/preview';
import { addStamp } from './commands/stamp';
import { Streams, Terminal } from './terminal';

const WRONG_USAGE_OR_INPUT = 2;

/** Runs one command line, and gives its exit code. */
export function run(argv: readonly string[], streams: Streams): number {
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
  for (const add of [addCheck, addPreview, addDiff, addStamp, addGraph]) add(program, terminal);

  try {
    program.parse(argv, { from: 'user' });
    return terminal.exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE_OR_INPUT;
    terminal.notice(`error: ${(error as Error).message}`);
    return WRONG_USAGE_OR_INPUT;
  }
}
