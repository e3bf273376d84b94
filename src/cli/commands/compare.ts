import { Command } from 'commander';
import { compareSides, statusesIn } from '../../preview/comparison/comparison';
import { DifferenceStatus } from '../../preview/comparison/differences';
import { comparisonAsMarkdown, comparisonAsText } from '../../preview/comparison/formats';
import { quoteSome } from '../../text/printable';
import { examples, flags, repeatable, settingsFrom, withSettings } from '../flags';
import { excludeOption, Input } from '../input/input';
import { Terminal } from '../terminal';
import { failOnOption, requireOneStandardInput, TwoSidedFlags, unrenderedIn } from '../two-sides';

export function addCompare(program: Command, terminal: Terminal): void {
  withSettings(
    program
      .command('compare')
      .addOption(failOnOption('statuses', [DifferenceStatus.MISSING, DifferenceStatus.DIFFERENT]))
      .addOption(flags.format('text', 'json', 'markdown'))
      .addOption(repeatable('--ignore <pattern>', 'leave out a VARIABLE, a /file or a Kind/name; it may be a glob'))
      .addOption(excludeOption()),
  )
    .description('show two environments side by side, by what each container gets')
    .argument('<left>', 'the manifests of one environment')
    .argument('<right>', 'the manifests of the other')
    .addHelpText(
      'after',
      examples(
        'cdk8s-podconfig compare dist/staging.k8s.yaml dist/production.k8s.yaml',
        "cdk8s-podconfig compare dist/dev dist/production --fail-on missing --ignore 'DEBUG_*' --ignore Deployment/mailhog",
        'kubectl kustomize overlays/dev | cdk8s-podconfig compare - production.yaml --format markdown',
      ),
    )
    .action((left: string, right: string, { format, failOn = [], ignore = [], exclude, ...given }: TwoSidedFlags) => {
      requireOneStandardInput(left, right);
      const settings = settingsFrom(given);
      const [one, other] = [left, right].map((path) =>
        new Input([path], settings, terminal, { command: 'compare OTHER', exclude })
          .requireObjects()
          .reportKindsWithoutPods(),
      );
      // An overlay is all about how it differs, so a comparison without its patches would mislead.
      const unseen = unrenderedIn(one, other);
      if (unseen.length > 0) {
        throw new Error(
          `The comparison would lack ${unseen.join(' and ')}. Render both sides first, or use --exclude.`,
        );
      }
      const result = compareSides(one.resolved, other.resolved, ignore, (note) => terminal.notice(`note: ${note}`));
      const names = { left: left === '-' ? '<stdin>' : left, right: right === '-' ? '<stdin>' : right };

      if (format === 'json') terminal.json(result);
      else if (format === 'markdown') terminal.print(comparisonAsMarkdown(result, names));
      else terminal.print(comparisonAsText(result, names, terminal.paint));
      const open = result.containers
        .flatMap(({ differences }) => differences)
        .filter((each) => each.status === DifferenceStatus.UNKNOWN && !(each.left && each.right));
      if (open.length > 0 && failOn.includes(DifferenceStatus.MISSING)) {
        const unjudged = quoteSome([...new Set(open.map(({ name }) => name))]);
        terminal.notice(
          `note: --fail-on missing cannot judge ${unjudged}, which an object outside the manifests may provide.`,
        );
      }
      if (statusesIn(result).some((status) => failOn.includes(status))) terminal.exitCode = 1;
    });
}
