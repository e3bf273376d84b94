import { Problem } from './problem';
import { Severity } from './rules';
import { Settings } from './settings';
import { Identity, labelOf, qualifiedLabel, selects } from '../kubernetes/manifest';
import { printable, quote } from '../text/printable';

/** Something that a check found. */
export interface Finding {
  /** The rule's name, such as `missing-key`. */
  readonly rule: string;

  /** `ERROR` or `WARNING`. */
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

/** Applies the settings to a problem in `subject`. Nothing if they silence it. */
export function toFinding(problem: Problem, subject: Identity, settings: Settings): Finding | undefined {
  const { rule, message, container, about } = problem;
  const severity = settings.severities[rule];
  const ignored = settings.ignore.some(
    (ignore) => ignore.rule === rule && [subject, about].some((object) => object && selects(ignore.resource, object)),
  );
  if (severity === Severity.OFF || ignored) return undefined;
  return {
    rule,
    severity: settings.warningsAsErrors ? Severity.ERROR : severity,
    resource: labelOf(subject),
    namespace: subject.namespace,
    container,
    message,
  };
}

export function isError(finding: Finding): boolean {
  return finding.severity === Severity.ERROR;
}

/** `shop/Web, container "main": ... [missing-key]`, on one line that is safe for a terminal. */
export function formatFinding(finding: Finding, place = qualifiedLabel(finding.resource, finding.namespace)): string {
  const container = finding.container ? `, container ${quote(finding.container)}` : '';
  return printable(`${place}${container}: ${finding.message} [${finding.rule}]`);
}
