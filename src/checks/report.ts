import { Problem } from './problem';
import { Severity } from './rule';
import { DEFAULT_SEVERITIES, RuleName } from './rules';
import { Settings } from './settings';
import { isNamedBy } from '../kubernetes/objects/hashed-names';
import { Identity, labelOf, qualifiedLabel } from '../kubernetes/objects/manifest';
import { printable, quote } from '../text/printable';
import { withRule } from '../text/rule-name';

/** Something that a check found. */
export interface Finding {
  /** The rule's name, such as `missing-key`. */
  readonly rule: string;

  /** `ERROR`, `WARNING` or `NOTE`. */
  readonly severity: Severity;

  /** The object, as `Kind/name`. */
  readonly resource: string;

  /**
   * The object's namespace.
   *
   * @default - it has none
   */
  readonly namespace?: string;

  /**
   * The container's name.
   *
   * @default - the finding is not about one container
   */
  readonly container?: string;

  /** The cause and the fix. It never holds a secret value. */
  readonly message: string;
}

/** Applies the settings to a problem in `subject`. Returns undefined if they silence it. */
export function toFinding(problem: Problem, subject: Identity, settings: Settings): Finding | undefined {
  const { rule, container, about } = problem;
  const ignored = settings.ignore?.some(
    (ignore) => ignore.rule === rule && [subject, about].some((object) => object && isNamedBy(ignore.resource, object)),
  );
  if (settings.severities[rule] === Severity.OFF || ignored) return undefined;

  const severity = problem.isNote ? Severity.NOTE : settings.severities[rule];
  const fails = settings.strict || (settings.warningsAsErrors && severity === Severity.WARNING);
  const offersSilence = problem.isNote || DEFAULT_SEVERITIES[rule] === Severity.NOTE || rule === 'missing-object';
  return {
    rule,
    severity: fails ? Severity.ERROR : severity,
    resource: labelOf(subject),
    namespace: subject.namespace,
    container,
    message: offersSilence ? `${problem.message} ${howToSilence(rule, about ?? subject, settings)}` : problem.message,
  };
}

/** What makes two findings the same one, if anything does. */
export function causeOf({ rule, cause }: Problem, { severity }: Finding): string | undefined {
  return cause === undefined ? undefined : `${severity} ${rule} ${cause}`;
}

/** Keeps the first finding of each cause. */
export function oncePerCause<T extends { readonly cause?: string }>(findings: readonly T[]): T[] {
  const seen = new Set<string>();
  return findings.filter(({ cause }) => cause === undefined || (!seen.has(cause) && seen.add(cause)));
}

function howToSilence(rule: RuleName, object: Identity, { onCommandLine }: Settings): string {
  const label = labelOf({ ...object, name: object.baseName ?? object.name });
  // The advice may be pasted into a shell, so a name that is not plain is left for the user to fill in.
  const resource = /^[\w./:-]+$/.test(label) ? label : `${object.kind.replace(/\W/g, '')}/NAME`;
  if (rule === 'missing-object') {
    return `If it exists elsewhere, ${onCommandLine ? `pass --external ${resource}` : `add '${resource}' to the ConfigPolicy's "externalObjects"`}.`;
  }
  return onCommandLine
    ? `To silence this, pass --ignore ${rule}=${resource}.`
    : `To silence this, add { rule: '${rule}', resource: '${resource}' } to the ConfigPolicy's "ignore".`;
}

export function isError(finding: Finding): boolean {
  return finding.severity === Severity.ERROR;
}

/** `shop/Web, container "main": ... [missing-key]`, on one line that is safe for a terminal. */
export function formatFinding(finding: Finding, place = qualifiedLabel(finding.resource, finding.namespace)): string {
  const container = finding.container ? `, container ${quote(finding.container)}` : '';
  return printable(withRule(finding.rule, `${place}${container}: ${finding.message}`));
}
