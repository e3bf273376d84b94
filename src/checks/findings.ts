import { Problem } from './problem';
import { causeOf, Finding, isError, toFinding } from './report';
import { Settings } from './settings';
import { FieldPath } from '../data/json';
import { Identity } from '../kubernetes/objects/manifest';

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
      if (finding) this.keep({ finding, place, path: problem.at?.path ?? [], cause: causeOf(problem, finding) });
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
