import { InvalidArgumentError, Option } from 'commander';
import { Severity } from '../checks/rules';
import { CheckOptions, Settings, toSettings } from '../checks/settings';

type Pair = [name: string, value: string];

/** The flags that stand for `CheckOptions`. */
export interface SettingFlags {
  readonly kubernetesVersion?: string;
  readonly rule?: readonly Pair[];
  readonly ignore?: readonly Pair[];
  readonly external?: readonly string[];
  readonly warningsAsErrors?: boolean;
  readonly strict?: boolean;
  readonly workloadKind?: readonly Pair[];
  readonly objectProducer?: readonly Pair[];
}

export const flags = {
  format: (...formats: string[]) =>
    new Option('--format <format>', 'how to print').choices(formats).default(formats[0]),
  kubernetesVersion: () => new Option('--kubernetes-version <version>', "the cluster's version (default: 1.28)"),
  rule: () => pairs('--rule <rule=severity>', 'set a rule to error, warning, note or off'),
  ignore: () => pairs('--ignore <rule=Kind/name>', 'silence a rule for one object'),
  external: () => repeatable('--external <Kind/name>', 'a ConfigMap or Secret that exists elsewhere; it may be a glob'),
  objectProducer: () =>
    pairs(
      '--object-producer <Kind[.group]=[ConfigMap:]path>',
      'a custom resource, and the path of the name of the Secret that it makes',
    ),
  warningsAsErrors: () => new Option('--warnings-as-errors', 'count every warning as an error'),
  strict: () => new Option('--strict', 'count every finding as an error, notes included'),
  workloadKind: () =>
    pairs('--workload-kind <Kind[.group]=path>', 'a custom resource, and the path of its pod template'),
};

export function settingsFrom(given: SettingFlags): Settings {
  const options: CheckOptions = {
    strict: given.strict,
    kubernetesVersion: given.kubernetesVersion,
    rules: Object.fromEntries(given.rule ?? []) as Record<string, Severity>,
    ignore: given.ignore?.map(([rule, resource]) => ({ rule, resource })),
    externalObjects: given.external?.slice(),
    warningsAsErrors: given.warningsAsErrors,
    workloadKinds: given.workloadKind?.map(([type, podTemplatePath]) => ({ ...kindAndGroup(type), podTemplatePath })),
    objectProducers: given.objectProducer?.map(([type, target]) => {
      const [namePath, produces] = target.split(':').reverse();
      return { ...kindAndGroup(type), produces, namePath };
    }),
  };
  return toSettings(options, true);
}

/** `ScaledJob.keda.sh`, as kubectl writes a type. */
function kindAndGroup(type: string): { kind: string; apiGroup?: string } {
  const [kind, ...group] = type.split('.');
  return { kind, apiGroup: group.join('.') || undefined };
}

export function repeatable(usage: string, description: string): Option {
  return new Option(usage, `${description} (repeatable)`).argParser((value, earlier: string[] = []) => [
    ...earlier,
    value,
  ]);
}

/** The end of a command's help. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

export function pairs(usage: string, description: string): Option {
  return new Option(usage, `${description} (repeatable)`).argParser((text, earlier: Pair[] = []): Pair[] => {
    const [, name, value] = /^([^=]+)=(.+)$/.exec(text) ?? [];
    if (value === undefined) throw new InvalidArgumentError(`Write it as ${/<(.*)>/.exec(usage)![1]}.`);
    return [...earlier, [name, value]];
  });
}
