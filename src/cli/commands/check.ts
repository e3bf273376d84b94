import { Command } from 'commander';
import { Finding, formatFinding, isError } from '../../checks/report';
import { Severity } from '../../checks/rules';
import { checkAll } from '../../checks/run';
import { counted } from '../../text/amounts';
import { Style } from '../../text/paint';
import { examples, flags, SettingFlags, settingsFrom } from '../flags';
import { Input } from '../input/input';
import { Terminal, withoutWorkflowCommands } from '../terminal';

interface FileFinding extends Finding {
  readonly file: string;
  readonly line: number;
}

const COLOURS: Record<string, Style> = { error: 'red', warning: 'yellow', note: 'cyan' };

export function addCheck(program: Command, terminal: Terminal): void {
  program
    .command('check')
    .description('find config that would fail, or surprise, in the cluster')
    .argument('<path...>', 'manifests')
    .addOption(flags.format('text', 'json', 'github'))
    .addOption(flags.rule())
    .addOption(flags.ignore())
    .addOption(flags.external())
    .addOption(flags.warningsAsErrors())
    .addOption(flags.strict())
    .addOption(flags.kubernetesVersion())
    .addOption(flags.workloadKind())
    .addOption(flags.objectProducer())
    .addHelpText(
      'after',
      examples(
        'cdk8s-podconfig check dist --strict',
        "helm template ./chart | cdk8s-podconfig check - --external 'Secret/*-tls'",
        'cdk8s-podconfig check dist --format github --ignore hidden-directory=Deployment/legacy',
      ),
    )
    .action((paths: string[], given: SettingFlags & { format: string }) => {
      const settings = settingsFrom(given);
      const input = new Input(paths, settings, terminal).requireObjects();
      const findings = checkAll(input.resolved, settings).map(({ finding, manifest, path }): FileFinding => {
        const document = input.documentOf(manifest);
        return { ...finding, file: document.origin, line: document.lineOf([...manifest.path, ...path]) };
      });
      const fileOrder = new Map(input.files.map(([first], index) => [first.origin, index]));
      findings.sort((a, b) => fileOrder.get(a.file)! - fileOrder.get(b.file)! || a.line - b.line);

      if (given.format === 'json') terminal.json({ findings });
      else if (given.format === 'github') terminal.emit(findings.map(asAnnotation).join(''));
      else terminal.print(asText(findings, input, terminal));
      terminal.exitCode = findings.some(isError) ? 1 : 0;
    });
}

function asText(findings: readonly FileFinding[], { resolved }: Input, { paint }: Terminal): string {
  const lines = findings.map(
    (finding) =>
      `${paint('bold', `${finding.file}:${finding.line}`)}: ${paint(COLOURS[finding.severity], finding.severity)}: ${formatFinding(finding)}`,
  );
  const amount = (severity: Severity): string =>
    counted(findings.filter((finding) => finding.severity === severity).length, severity);
  const found =
    findings.length === 0
      ? 'No findings'
      : findings.some(({ severity }) => severity === Severity.NOTE)
        ? `${amount(Severity.ERROR)}, ${amount(Severity.WARNING)} and ${amount(Severity.NOTE)}`
        : `${amount(Severity.ERROR)} and ${amount(Severity.WARNING)}`;
  const summary = `${found} in ${counted(resolved.workloads.length, 'workload')} and ${counted(resolved.objects.length, 'config object')}.`;
  return `${[...lines, summary].join('\n')}\n`;
}

function asAnnotation(finding: FileFinding): string {
  const escape = (text: string, special: RegExp): string =>
    withoutWorkflowCommands(text.replace(special, encodeURIComponent));
  const properties = `file=${escape(finding.file, /[%:,]/g)},line=${finding.line},title=${finding.rule}`;
  return `::${finding.severity === Severity.NOTE ? 'notice' : finding.severity} ${properties}::${escape(formatFinding(finding), /%/g)}\n`;
}
