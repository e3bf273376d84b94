import { Construct, IConstruct } from 'constructs';
import { Comparison, ComparisonOptions } from './comparison';
import { optionsOf } from './options';
import { Preview } from './preview';
import { RolloutPlan } from './rollout-plan';
import { selectorOf } from './workload-selector';
import { formatFinding } from '../checks/report';
import { Severity } from '../checks/rule';
import { isObject, valueAt } from '../data/json';
import { formatMode } from '../kubernetes/values/modes';
import { ContainerPreview, FilePreview, MASK, revealed, VariablePreview } from '../preview/container-preview';
import { namesWorkload } from '../preview/selection';
import { RolloutEffect } from '../rollout/verdict';
import { quote } from '../text/printable';
import { suggest } from '../text/suggestion';

/** The exact text, a pattern, or an asymmetric matcher such as `expect.stringContaining('x')`. */
export type ExpectedText = string | RegExp | { asymmetricMatch(actual: unknown): boolean };

export interface ExpectedFile {
  readonly content?: ExpectedText;
  /** `0o644` or `'0644'`. */
  readonly mode?: number | string;
  readonly live?: boolean;
}

/** The part of jest's `this` that the matchers use. */
export interface MatcherContext {
  readonly utils: { diff(expected: unknown, actual: unknown): string | null | undefined };
}

export interface MatcherResult {
  readonly pass: boolean;
  message(): string;
}

/** For `expect.extend`. Secret values are compared, and never printed. */
export const matchers = {
  toHaveEnv(
    this: MatcherContext,
    received: unknown,
    nameOrValues: string | Record<string, ExpectedText>,
    value?: ExpectedText,
  ): MatcherResult {
    const container = containerOf(received);
    const wanted = typeof nameOrValues === 'string' ? [[nameOrValues, value] as const] : Object.entries(nameOrValues);
    if (wanted.length === 0) throw new Error('toHaveEnv needs at least one variable.');
    const complaints = wanted.flatMap(([name, expected]) => {
      const variable = valueAt(container.env, [name]) as VariablePreview | undefined;
      if (!variable) return `${name} is not set. ${suggest(name, Object.keys(container.env))}`;
      return textComplaint(this, name, variable, variable.value, expected) ?? [];
    });
    return verdict(container, `have env ${wanted.map(([name]) => name).join(', ')}`, complaints);
  },

  toHaveFile(
    this: MatcherContext,
    received: unknown,
    path: string,
    expected?: ExpectedText | ExpectedFile,
  ): MatcherResult {
    const container = containerOf(received);
    const file = valueAt(container.files, [path]) as FilePreview | undefined;
    const claim = `have the file ${quote(path)}`;
    if (!file) return verdict(container, claim, [`It is not there. ${suggest(path, Object.keys(container.files))}`]);

    const { content, mode, live }: ExpectedFile =
      expected === undefined || isExpectedText(expected)
        ? { content: expected }
        : optionsOf(expected, { content: 'any', mode: 'any', live: 'flag' }, 'toHaveFile');
    const octal = typeof mode === 'number' ? formatMode(mode) : mode?.padStart(4, '0');
    const complaints = [
      textComplaint(this, 'Its content', file, file.content, content),
      octal !== undefined && octal !== file.mode && `Its mode is ${file.mode}, not ${octal}.`,
      live !== undefined && live !== file.live && `It is ${file.live ? '' : 'not '}updated in a running container.`,
    ];
    return verdict(
      container,
      claim,
      complaints.flatMap((complaint) => complaint || []),
    );
  },

  toHaveNoConfigFindings(received: unknown, options: { readonly strict?: boolean } = {}): MatcherResult {
    const { strict } = optionsOf(options, { strict: 'flag' }, 'toHaveNoConfigFindings');
    const findings = previewOf(received).findings.filter(({ severity }) => strict || severity !== Severity.NOTE);
    const lines = findings.map((finding) => `${finding.severity}: ${formatFinding(finding)}`);
    const pass = lines.length === 0;
    return {
      pass,
      message: () =>
        pass ? 'Expected config findings, but there are none.' : `Expected no config findings:\n\n${lines.join('\n')}`,
    };
  },

  toRestartOnly(this: MatcherContext, plan: unknown, workloads: readonly (string | IConstruct)[]): MatcherResult {
    if (!(plan instanceof RolloutPlan) || !Array.isArray(workloads)) {
      throw new Error('Write expect(RolloutPlan.between(before, after)).toRestartOnly([...workloads]).');
    }
    const selectors = workloads.map(selectorOf);
    const restarts = plan.workloads.filter(({ effect }) => effect === RolloutEffect.RESTARTS);
    const complaints = [
      ...selectors
        .filter((selector) => !restarts.some((change) => namesWorkload(selector, change)))
        .map((selector) => `${selector} does not restart.`),
      ...restarts
        .filter((change) => !selectors.some((selector) => namesWorkload(selector, change)))
        .map(({ workload }) => `${workload} restarts too.`),
    ];
    const pass = complaints.length === 0;
    const claim = `Expected the change ${pass ? 'not ' : ''}to restart exactly [${selectors.join(', ')}].`;
    return { pass, message: () => [claim, ...complaints, '', plan.toText()].join('\n') };
  },

  toHaveSameConfigNames(received: unknown, other: IConstruct | unknown[], options?: ComparisonOptions): MatcherResult {
    const comparison = Comparison.between(received as IConstruct | unknown[], other, options);
    const pass = !comparison.hasMissing;
    const claim = `Expected the two sides ${pass ? 'not ' : ''}to have the same workloads, variables and files.`;
    return { pass, message: () => `${claim}\n\n${comparison.toText()}` };
  },
};

function previewOf(received: unknown): Preview {
  if (received instanceof Preview) return received;
  if (Construct.isConstruct(received)) return Preview.of(received);
  if (Array.isArray(received)) return Preview.fromManifests(received);
  throw new Error('Expected a workload, a chart, an app, a Preview or an array of manifests.');
}

function containerOf(received: unknown): ContainerPreview {
  const isContainer = isObject(received) && 'usesImageEntrypoint' in received;
  return revealed(isContainer ? (received as unknown as ContainerPreview) : previewOf(received).container());
}

function isExpectedText(expected: ExpectedText | ExpectedFile): expected is ExpectedText {
  return typeof expected !== 'object' || 'test' in expected || 'asymmetricMatch' in expected;
}

function textComplaint(
  context: MatcherContext,
  subject: string,
  { origin, secret, unknown }: VariablePreview | FilePreview,
  actual: string | undefined,
  expected: ExpectedText | undefined,
): string | undefined {
  if (expected === undefined) return undefined;
  if (actual === undefined) return `${subject}, from ${origin}, is ${unknown ? `unknown: ${unknown}` : 'binary'}.`;
  const matches =
    typeof expected !== 'object'
      ? actual === expected
      : 'test' in expected
        ? actual.search(expected) >= 0
        : expected.asymmetricMatch(actual);
  if (matches) return undefined;
  if (secret) return `${subject}, from ${origin}, differs. It is ${MASK}, so neither value is shown.`;
  const details =
    typeof expected === 'string'
      ? context.utils.diff(expected, actual)
      : `Expected: ${String(expected)}\nReceived: ${quote(actual)}`;
  return `${subject}, from ${origin}, differs:\n\n${details}`;
}

function verdict({ workload, name }: ContainerPreview, claim: string, complaints: readonly string[]): MatcherResult {
  const pass = complaints.length === 0;
  return {
    pass,
    message: () =>
      [`Expected container ${quote(name)} of ${workload} ${pass ? 'not ' : ''}to ${claim}.`, ...complaints].join(
        '\n\n',
      ),
  };
}
