import { Command } from 'commander';
import { requireSelector } from '../../kubernetes/objects/manifest';
import { withLeftOutOfBoth } from '../../kubernetes/resolve/left-out-objects';
import { ObjectEffect } from '../../rollout/object-changes';
import { planRollout } from '../../rollout/plan';
import { planAsMarkdown } from '../../rollout/plan-markdown';
import { planAsText } from '../../rollout/plan-text';
import { RolloutEffect } from '../../rollout/verdict';
import { examples, flags, repeatable, settingsFrom, withSettings } from '../flags';
import { excludeOption, Input } from '../input/input';
import { doubtsAboutInput } from '../input-doubts';
import { Terminal } from '../terminal';
import { failOnOption, requireOneStandardInput, TwoSidedFlags } from '../two-sides';

/** An object that is added or removed fails nothing by itself: those two words mean workloads. */
const OBJECT_EFFECTS: readonly string[] = [ObjectEffect.UNREAD, ObjectEffect.REJECTED];

/** The paths of the manifests, and the reasons why they may differ less than they should. */
export interface Sides {
  readonly before: string;
  readonly after: string;
  readonly doubts?: readonly string[];
  /** What a reader of the plan should know, though nothing seems wrong. */
  readonly notes?: readonly string[];
  /** Whether files changed, and both sides were synthesized in keyless mode. */
  readonly hasKeylessEdits?: boolean;
}

export function addDiff(program: Command, terminal: Terminal): void {
  withPlanFlags(program.command('diff'))
    .description('tell what a change will restart, reload or leave stale')
    .argument('<before>', 'the manifests that are applied now')
    .argument('<after>', 'the manifests with the change')
    .addHelpText(
      'after',
      examples(
        'cdk8s-podconfig diff ../base/dist dist',
        'cdk8s-podconfig diff ../base/dist dist --format markdown --fail-on stale,rejected,broken',
        'helm template ./chart | cdk8s-podconfig diff deployed.yaml - --ignore Secret/generated-password',
      ),
    )
    .action((before: string, after: string, given: TwoSidedFlags) => {
      requireOneStandardInput(before, after);
      planPrinter(given, terminal)({ before, after });
    });
}

export function withPlanFlags(command: Command): Command {
  return withSettings(
    command
      .addOption(failOnOption('effects', [...Object.values(RolloutEffect), ObjectEffect.UNREAD]))
      .addOption(flags.format('text', 'json', 'markdown'))
      .addOption(repeatable('--ignore <Kind/name>', 'leave a workload or an object out of the plan; it may be a glob'))
      .addOption(excludeOption()),
  );
}

/** Checks the flags at once, so that a slip does not wait for two syntheses. */
export function planPrinter(
  { format, failOn = [], ignore = [], exclude, ...given }: TwoSidedFlags,
  terminal: Terminal,
): (sides: Sides) => void {
  const settings = settingsFrom(given);
  ignore.forEach(requireSelector);
  return (sides) => {
    const [old, current] = [sides.before, sides.after].map(
      (path) => new Input([path], settings, terminal, { command: 'diff BEFORE', exclude }),
    );
    const plan = planRollout(...withLeftOutOfBoth(old.resolved, current.reportKindsWithoutPods().resolved), ignore);
    const { notes = [] } = sides;
    const doubts = [
      ...(sides.doubts ?? []),
      ...doubtsAboutInput(old, current, sides.hasKeylessEdits && plan.workloads.length === 0),
    ];
    notes.forEach((note) => terminal.notice(`note: ${note}`));
    doubts.forEach((doubt) => terminal.notice(`warning: ${doubt}`));

    if (format === 'json') terminal.json({ ...plan, warnings: doubts.length > 0 ? doubts : undefined });
    else if (format === 'markdown') terminal.print(planAsMarkdown(plan, doubts, notes));
    else terminal.print(planAsText(plan, terminal.paint, doubts.length > 0));
    const effects = [...plan.workloads, ...plan.objects.filter(({ effect }) => OBJECT_EFFECTS.includes(effect))];
    terminal.exitCode = effects.some(({ effect }) => failOn.includes(effect)) ? 1 : 0;
  };
}
