import { Command } from 'commander';
import { graphAsMermaid } from '../../rollout/graph';
import { examples, flags, SettingFlags, settingsFrom } from '../flags';
import { Input } from '../input/input';
import { Terminal } from '../terminal';

export function addGraph(program: Command, terminal: Terminal): void {
  program
    .command('graph')
    .description('draw which workload reads which keys, as a Mermaid flowchart')
    .argument('<path...>', 'manifests')
    .addOption(flags.external())
    .addOption(flags.workloadKind())
    .addOption(flags.objectProducer())
    .addHelpText(
      'after',
      examples('cdk8s-podconfig graph dist > config.mmd', 'kubectl kustomize . | cdk8s-podconfig graph -'),
    )
    .action((paths: string[], given: SettingFlags) => {
      terminal.print(
        graphAsMermaid(
          new Input(paths, settingsFrom(given), terminal).requireObjects().reportKindsWithoutPods().resolved,
        ),
      );
    });
}
