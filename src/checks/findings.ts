import { Problem } from './problem';
import { Finding, isError } from './report';
import { Severity } from './rule';
import { DEFAULT_SEVERITIES, RuleName } from './rules';
import { Settings } from './settings';
import { FieldPath } from '../data/json';
import { isNamedBy } from '../kubernetes/objects/hashed-names';
import { Identity, labelOf } from '../kubernetes/objects/manifest';

export interface PlacedFinding<Place> {
  readonly finding: Finding;
  readonly place: Place;
  /** The field at fault, in the finding's object. */
  readonly path: FieldPath;
  /** What makes two findings the same one, if anything does. */
  readonly cause?: string;
}

/** Collects findings, once for each cause. A place is whatever leads the user to an object: a manifest, or a construct. */
export class Findings<Place> {
  private readonly found: PlacedFinding<Place>[] = [];
  private causes?: Set<string>;

  public get all(): readonly PlacedFinding<Place>[] {
    return this.found;
  }

  public get hasErrors(): boolean {
    return this.found.some(({ finding }) => isError(finding));
  }

  /** Adds the problems of `subject` that the settings do not silence. */
  public add(problems: Iterable<Problem>, subject: Identity, settings: Settings, place: Place): this {
    for (const problem of problems) {
      const finding = toFinding(problem, subject, settings);
      if (!finding) continue;
      const cause = problem.cause === undefined ? undefined : `${finding.severity} ${finding.rule} ${problem.cause}`;
      this.keep({ finding, place, path: problem.at?.path ?? [], cause });
    }
    return this;
  }

  /** Adds what another collector found. */
  public merge(other: Findings<Place>): this {
    other.found.forEach((placed) => this.keep(placed));
    return this;
  }

  private keep(placed: PlacedFinding<Place>): void {
    if (placed.cause !== undefined) {
      if (this.causes?.has(placed.cause)) return;
      (this.causes ??= new Set()).add(placed.cause);
    }
    this.found.push(placed);
  }
}

/** Applies the settings to a problem in `subject`. Returns undefined if they silence it. */
function toFinding(problem: Problem, subject: Identity, settings: Settings): Finding | undefined {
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
