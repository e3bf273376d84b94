import { Command } from 'commander';
import { formatFinding, isError } from '../../checks/report';
import { Severity } from '../../checks/rule';
import { ManifestSet } from '../../kubernetes/resolve/manifest-set';
import { counted } from '../../text/amounts';
import { Style } from '../../text/paint';
import { examples, flags, SettingFlags, settingsFrom, withSettings } from '../flags';
import { checkBuilds, FileFinding, Verdict } from '../input/check-builds';
import { excludeOption, Input } from '../input/input';
import { Terminal, withoutWorkflowCommands } from '../terminal';

const COLOURS: Record<string, Style> = { error: 'red', warning: 'yellow', note: 'cyan' };

export function addCheck(program: Command, terminal: Terminal): void {
  withSettings(program.command('check'), 'findings')
    .description('find config that would fail, or surprise, in the cluster')
    .argument('<path...>', 'manifests')
    .addOption(flags.format('text', 'json', 'github'))
    .addOption(excludeOption())
    .addHelpText(
      'after',
      examples(
        'cdk8s-podconfig check dist --strict',
        "cdk8s-podconfig check . --exclude 'test/**'",
        "helm template ./chart | cdk8s-podconfig check - --external 'Secret/*-tls'",
        'cdk8s-podconfig check dist --format github --ignore hidden-directory=Deployment/legacy',
      ),
    )
    .action((paths: string[], given: SettingFlags & { format: string; exclude?: string[] }) => {
      const settings = settingsFrom(given);
      const input = new Input(paths, settings, terminal, { exclude: given.exclude, keepsGoing: true }).requireObjects();
      const verdict = checkBuilds(input, settings);
      const { findings } = verdict;
      const notSeen = notSeenIn(input, verdict);

      if (given.format === 'json') terminal.json(notSeen.length > 0 ? { findings, notSeen } : { findings });
      else if (given.format === 'github') terminal.emit(findings.map(asAnnotation).join(''));
      else terminal.print(asText(findings, input.resolved, notSeen, terminal));
      if (findings.some(isError)) terminal.exitCode ||= 1;
    });
}

/** All that keeps the result from being an all-clear. */
function notSeenIn({ gaps, errors }: Input, { openCount }: Verdict): string[] {
  return [
    ...(errors.length > 0 ? [counted(errors.length, 'unreadable file')] : []),
    ...gaps.map(({ subject }) => subject),
    ...(openCount > 0 ? [`what decides ${counted(openCount, 'open question')}, such as a patch or a \${NAME}`] : []),
  ];
}

function asText(
  findings: readonly FileFinding[],
  { workloads, objects }: ManifestSet,
  notSeen: readonly string[],
  { paint }: Terminal,
): string {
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
  const inObjects = counted(objects.length, 'config object');
  lines.push(
    workloads.length > 0 || (notSeen.length === 0 && objects.length > 0)
      ? `${found} in ${counted(workloads.length, 'workload')} and ${inObjects}.`
      : `No workload was checked.${objects.length + findings.length > 0 ? ` ${found} in the rest, with ${inObjects}.` : ''}`,
  );
  if (notSeen.length > 0) lines.push(`Not seen: ${notSeen.join('; ')}.`);
  return `${lines.join('\n')}\n`;
}

function asAnnotation(finding: FileFinding): string {
  const escape = (text: string, special: RegExp): string =>
    withoutWorkflowCommands(text.replace(special, encodeURIComponent));
  const properties = `file=${escape(finding.file, /[%:,]/g)},line=${finding.line},title=${finding.rule}`;
  return `::${finding.severity === Severity.NOTE ? 'notice' : finding.severity} ${properties}::${escape(formatFinding(finding), /%/g)}\n`;
}
