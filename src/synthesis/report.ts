import { IConstruct } from 'constructs';
import { Problem } from '../checks/problem';
import { causeOf, Finding, isError, toFinding } from '../checks/report';
import { Settings } from '../checks/settings';
import { Identity } from '../kubernetes/objects/manifest';
import { placeOf } from '../store/place';
import { WiringError } from '../wiring/pod-editor';

export interface PlacedFinding {
  readonly finding: Finding;
  /** The path of the construct that it is about. */
  readonly place: string;
  readonly cause?: string;
}

/** What processing one object turned up. */
export class Report {
  public readonly findings: PlacedFinding[] = [];
  /** Wiring that could not be carried out, as whole messages. */
  public readonly wiringErrors: string[] = [];

  public get hasErrors(): boolean {
    return this.wiringErrors.length > 0 || this.findings.some(({ finding }) => isError(finding));
  }

  /** Adds the problems that the settings do not silence. `maker` is the construct behind `subject`. */
  public add(problems: Iterable<Problem>, subject: Identity, maker: IConstruct, settings: Settings): void {
    for (const problem of problems) {
      const finding = toFinding(problem, subject, settings);
      if (finding) {
        this.findings.push({ finding, place: placeOf(maker), cause: causeOf(problem, finding) });
      }
    }
  }

  /** Runs one piece of wiring. A failure is recorded, so that one synthesis can report them all. */
  public attempt(owner: IConstruct, wire: () => void): void {
    try {
      wire();
    } catch (error) {
      if (!(error instanceof WiringError)) throw error;
      this.wiringErrors.push(`${placeOf(owner)}: ${error.message}`);
    }
  }
}
