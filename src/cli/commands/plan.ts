import { Command } from 'commander';
import { planPrinter, withPlanFlags } from './diff';
import { examples } from '../flags';
import { SidesOptions, withBothSides } from '../plan/both-sides';
import { Terminal } from '../terminal';
import { TwoSidedFlags } from '../two-sides';

export function addPlan(program: Command, terminal: Terminal): void {
  withPlanFlags(program.command('plan'))
    .description('synthesize the app at a commit and in the working tree, and diff the two')
    .argument('[ref]', 'the commit to compare with (default: the merge base with the default branch)')
    .option('--build <command>', "run this in each side's copy of the app's folder, before the app")
    .option('--install <command>', "give the old side packages of its own, in place of the working tree's")
    .addHelpText(
      'after',
      examples(
        'cdk8s-podconfig plan',
        'cdk8s-podconfig plan HEAD',
        'cdk8s-podconfig plan origin/main --format markdown --fail-on stale,rejected,broken',
        "cdk8s-podconfig plan --install 'npm ci' --build 'npm run compile'",
      ),
    )
    .action((ref: string | undefined, { build, install, ...given }: TwoSidedFlags & SidesOptions) => {
      terminal.pending = withBothSides({ ref, build, install }, terminal, planPrinter(given, terminal));
    });
}
