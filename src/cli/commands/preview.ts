import { Command } from 'commander';
import { ContainerPreview, previewContainers } from '../../preview/container-preview';
import { inNamespace, knownLocallyAs, onlyContainer, selectContainers } from '../../preview/selection';
import { examples, flags, SettingFlags, settingsFrom, withSettings } from '../flags';
import { excludeOption, Input } from '../input/input';
import { envAsDotenv } from '../output/dotenv';
import { writeFiles } from '../output/file-writer';
import { previewAsText } from '../output/preview-text';
import { Terminal } from '../terminal';

interface PreviewFlags extends SettingFlags {
  readonly format: string;
  readonly namespace?: string;
  readonly workload?: string;
  readonly container?: string;
  readonly reveal?: boolean;
  readonly out?: string;
  readonly exclude?: string[];
}

export function addPreview(program: Command, terminal: Terminal): void {
  withSettings(program.command('preview'))
    .description('show the variables, arguments and files that each container will get')
    .argument('<path...>', 'manifests')
    .option('-n, --namespace <name>', 'only workloads in this namespace, or in none')
    .option('--workload <Kind/name>', "only this workload; kubectl's spellings work, such as deploy/web")
    .option('--container <name>', 'only containers of this name')
    .option('--reveal', 'show secret values')
    .option('--out <dir>', "write one container's files below this folder")
    .addOption(flags.format('text', 'json', 'dotenv'))
    .addOption(excludeOption())
    .addHelpText(
      'after',
      examples(
        'cdk8s-podconfig preview dist -n production --workload deploy/web',
        'cdk8s-podconfig preview dist --workload deploy/web --format dotenv --reveal > .env',
        'cdk8s-podconfig preview dist --workload deploy/web --out files',
      ),
    )
    .action((paths: string[], given: PreviewFlags, command: Command) => {
      const { format, namespace, workload, container, reveal = false, out, exclude } = given;
      const { workloads } = new Input(paths, settingsFrom(given), terminal, {
        exclude,
        command: 'preview',
        keepsGoing: true,
      })
        .requireObjects()
        .reportKindsWithoutPods().resolved;
      const meant = workload === undefined ? [] : knownLocallyAs(workload, workloads);
      const all = (meant.length > 0 ? meant : workloads).flatMap((resolved) => previewContainers(resolved, reveal));
      const containers = selectContainers(
        inNamespace(all, namespace),
        meant.length > 0 ? undefined : workload,
        container,
      );
      const single = (): ContainerPreview =>
        onlyContainer(containers, 'Choose one with --namespace, --workload and --container.');
      const notice = (message: string): void => terminal.notice(message);

      if (out !== undefined) {
        writeFiles(single(), out, reveal, notice);
        // Secrets that were revealed for the files should not land in a log as well.
        if (command.getOptionValueSource('format') === 'default') return;
      }
      if (format === 'json') terminal.json({ containers: containers.map(withNullForUnknown) });
      else if (format === 'dotenv') terminal.emit(envAsDotenv(single(), reveal, notice));
      else terminal.print(previewAsText(containers, terminal.paint));
    });
}

/** Every variable has a `value`, and every file a `content` or a `base64`. */
function withNullForUnknown(container: ContainerPreview): object {
  const filled = (items: Record<string, { unknown?: string }>, field: string): object =>
    Object.fromEntries(
      Object.entries(items).map(([name, item]) => [name, item.unknown ? { [field]: null, ...item } : item]),
    );
  return { ...container, env: filled(container.env, 'value'), files: filled(container.files, 'content') };
}
