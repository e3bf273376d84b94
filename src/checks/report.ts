import { Severity } from './rule';
import { qualifiedLabel } from '../kubernetes/objects/manifest';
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

export function isError(finding: Finding): boolean {
  return finding.severity === Severity.ERROR;
}

/** `shop/Web, container "main": ... [missing-key]`, on one line that is safe for a terminal. */
export function formatFinding(finding: Finding, place = qualifiedLabel(finding.resource, finding.namespace)): string {
  const container = finding.container ? `, container ${quote(finding.container)}` : '';
  return printable(withRule(finding.rule, `${place}${container}: ${finding.message}`));
}
