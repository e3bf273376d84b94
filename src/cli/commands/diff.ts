import { Command, InvalidArgumentError } from 'commander';
import { planRollout, RolloutEffect } from '../../rollout/plan';
import { planAsMarkdown, planAsText } from '../../rollout/plan-formats';
import { flags, SettingFlags, settingsFrom } from '../flags';
import { Input } from '../input/input';
import { Terminal } from '../terminal';

const EFFECTS: readonly string[] = Object.values(RolloutEffect);

export function addDiff(program: Command, terminal: Terminal): void {
  program
    .command('diff')
    .description('tell what a change will restart, reload or leave stale')
    .argument('<before>', 'the manifests that are applied now')
    .argument('<after>', 'the manifests with the change')
    .option('--fail-on <effects>', `exit 1 on any of these, comma-separated: ${EFFECTS.join(', ')}`, parseEffects)
    .addOption(flags.format('text', 'json', 'markdown'))
    .addOption(flags.workloadKind())
    .action((before: string, after: string, given: SettingFlags & { format: string; failOn?: string[] }) => {
      if (before === '-' && after === '-') {
        throw new Error('Standard input can be only one of the two sides. Give the other as a path.');
      }
      const settings = settingsFrom(given);
      const workloads = planRollout(new Input([before], settings).resolved, new Input([after], settings).resolved);

      if (given.format === 'json') {
        terminal.json({ workloads });
      } else {
        terminal.print(given.format === 'markdown' ? planAsMarkdown(workloads) : planAsText(workloads, terminal.paint));
      }
      terminal.exitCode = workloads.some(({ effect }) => given.failOn?.includes(effect)) ? 1 : 0;
    });
}

function parseEffects(text: string, earlier: string[] = []): string[] {
  const effects = text.split(',').map((effect) => effect.trim());
  if (!effects.every((effect) => EFFECTS.includes(effect))) {
    throw new InvalidArgumentError(`Choose from ${EFFECTS.join(', ')}.`);
  }
  return [...earlier, ...effects];
}
