import { Command, InvalidArgumentError } from 'commander';
import { ObjectEffect } from '../../rollout/object-changes';
import { planRollout } from '../../rollout/plan';
import { planAsMarkdown, planAsText } from '../../rollout/plan-formats';
import { RolloutEffect } from '../../rollout/verdict';
import { examples, flags, repeatable, SettingFlags, settingsFrom } from '../flags';
import { Input } from '../input/input';
import { Terminal } from '../terminal';

/** An object that is added or removed fails nothing by itself: those two words mean workloads. */
const OBJECT_EFFECTS: readonly string[] = [ObjectEffect.UNREAD, ObjectEffect.REJECTED];
const EFFECTS: readonly string[] = [...Object.values(RolloutEffect), ObjectEffect.UNREAD];

interface DiffFlags extends Omit<SettingFlags, 'ignore'> {
  readonly format: string;
  readonly failOn?: readonly string[];
  readonly ignore?: readonly string[];
}

export function addDiff(program: Command, terminal: Terminal): void {
  program
    .command('diff')
    .description('tell what a change will restart, reload or leave stale')
    .argument('<before>', 'the manifests that are applied now')
    .argument('<after>', 'the manifests with the change')
    .option('--fail-on <effects>', `exit 1 on any of these, comma-separated: ${EFFECTS.join(', ')}`, parseEffects)
    .addOption(flags.format('text', 'json', 'markdown'))
    .addOption(repeatable('--ignore <Kind/name>', 'leave a workload or an object out of the plan; it may be a glob'))
    .addOption(flags.external())
    .addOption(flags.kubernetesVersion())
    .addOption(flags.workloadKind())
    .addOption(flags.objectProducer())
    .addHelpText(
      'after',
      examples(
        'cdk8s-podconfig diff ../base/dist dist',
        'cdk8s-podconfig diff ../base/dist dist --format markdown --fail-on stale,rejected,broken',
        'helm template ./chart | cdk8s-podconfig diff deployed.yaml - --ignore Secret/generated-password',
      ),
    )
    .action((before: string, after: string, { format, failOn = [], ignore = [], ...given }: DiffFlags) => {
      if (before === '-' && after === '-') {
        throw new Error('Standard input can be only one of the two sides. Give the other as a path.');
      }
      const [old, current] = [before, after].map((path) => new Input([path], settingsFrom(given), terminal));
      const plan = planRollout(old.resolved, current.reportKindsWithoutPods().resolved, ignore);

      if (format === 'json') terminal.json(plan);
      else terminal.print(format === 'markdown' ? planAsMarkdown(plan) : planAsText(plan, terminal.paint));
      const effects = [...plan.workloads, ...plan.objects.filter(({ effect }) => OBJECT_EFFECTS.includes(effect))];
      terminal.exitCode = effects.some(({ effect }) => failOn.includes(effect)) ? 1 : 0;
    });
}

function parseEffects(text: string, earlier: string[] = []): string[] {
  const effects = text.split(',').map((effect) => effect.trim());
  if (!effects.every((effect) => EFFECTS.includes(effect))) {
    throw new InvalidArgumentError(`Choose from ${EFFECTS.join(', ')}.`);
  }
  return [...earlier, ...effects];
}
