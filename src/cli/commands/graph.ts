import { Command } from 'commander';
import { graphAsMermaid } from '../../rollout/graph';
import { examples, SettingFlags, settingsFrom, withSettings } from '../flags';
import { excludeOption, Input } from '../input/input';
import { Terminal } from '../terminal';

export function addGraph(program: Command, terminal: Terminal): void {
  withSettings(program.command('graph'))
    .description('draw which workload reads which keys, as a Mermaid flowchart')
    .argument('<path...>', 'manifests')
    .addOption(excludeOption())
    .addHelpText(
      'after',
      examples('cdk8s-podconfig graph dist > config.mmd', 'kubectl kustomize . | cdk8s-podconfig graph -'),
    )
    .action((paths: string[], given: SettingFlags & { exclude?: string[] }) => {
      const options = { exclude: given.exclude, command: 'graph', keepsGoing: true };
      const input = new Input(paths, settingsFrom(given), terminal, options);
      terminal.print(graphAsMermaid(input.requireObjects().reportKindsWithoutPods().resolved));
    });
}
