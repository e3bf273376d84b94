import { Example } from './example';
import { FieldPath } from '../data/json';
import { ConfigObject } from '../kubernetes/objects/config-object';
import { Identity, Manifest } from '../kubernetes/objects/manifest';
import { Catalog } from '../kubernetes/resolve/catalog';
import { Cluster, ResolvedContainer, ResolvedWorkload } from '../kubernetes/resolve/resolver';

/** What a finding does. */
export enum Severity {
  /** It stops synthesis, and makes `check` exit 1. */
  ERROR = 'error',

  /** It is printed, and counts as an error with `warningsAsErrors` or `strict`. */
  WARNING = 'warning',

  /** It is printed, and counts as an error only with `strict`. */
  NOTE = 'note',

  /** It is not reported. */
  OFF = 'off',
}

/** What a rule's check found in one object. */
export interface Violation {
  /** The cause and the fix. Never a secret value. */
  readonly message: string;
  /** The field at fault, in the object that was checked. */
  readonly at?: { readonly path: FieldPath };
  readonly container?: string;
  /** The ConfigMap or Secret involved. Ignoring the rule for that object silences the problem too. */
  readonly about?: Identity;
  /** Makes it a note, whatever the rule's severity: the harm is not certain, or an earlier release let it pass. */
  readonly isNote?: boolean;
  /** Problems of one rule that have the same cause are reported once, however many workloads show them. */
  readonly cause?: string;
}

export type Violations = Iterable<Violation>;

/** What a rule can look at. For a workload, the engine runs `workload`, then `container` for each one, then `pod`. */
export interface Checks {
  /** A ConfigMap or a Secret that the manifests define. */
  object(object: ConfigObject, manifest: Manifest, catalog: Catalog): Violations;
  /** The fields of a workload, as they are written. */
  workload(resolved: ResolvedWorkload): Violations;
  container(container: ResolvedContainer, resolved: ResolvedWorkload): Violations;
  /** What the containers share: volumes, the objects that they read, and checksums. */
  pod(resolved: ResolvedWorkload): Violations;
  /** A manifest of any kind, such as a ServiceAccount or an Ingress. */
  resource(manifest: Manifest, catalog: Catalog, cluster: Cluster): Violations;
}

/** A rule with no checks is raised where its facts are: while a source is read, or during synthesis. */
export interface Rule<Name extends string = string> extends Partial<Checks> {
  /** It is public, because users write it in their settings. */
  readonly name: Name;
  /** So that an upgrade fails no build that was right, a new rule is a note unless the failure is certain. */
  readonly severity: Severity;
  /** One sentence of Markdown that says what the rule finds. */
  readonly description: string;
  /** More for the rule's page: what it stays quiet for, and where it differs from Kubernetes. */
  readonly details?: string;
  /** An input that breaks this rule and no other. The rule's page shows it, and a test runs it. */
  readonly wrong: Example;
  /** The edit that turns the wrong input into one with no findings. */
  readonly right: readonly [from: string, to: string];
}

/** The rules of one topic, with their names kept in the type. */
export function defineRules<Name extends string>(...rules: Rule<Name>[]): Rule<Name>[] {
  return rules;
}

const forgetters: (() => void)[] = [];

/** Work that several rules need. The engine runs them one after another, so only the last result is kept. */
export function shared<Subject, Result>(work: (subject: Subject) => Result): (subject: Subject) => Result {
  let last: { subject: Subject; result: Result } | undefined;
  forgetters.push(() => (last = undefined));
  return (subject) => (last?.subject === subject ? last : (last = { subject, result: work(subject) })).result;
}

/** A kept result would hold a whole app in memory, with its secrets, after the checks have ended. */
export function forgetSharedWork(): void {
  for (const forget of forgetters) forget();
}
