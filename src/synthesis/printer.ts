import { IConstruct } from 'constructs';
import { Findings, PlacedFinding } from '../checks/findings';
import { formatFinding, isError } from '../checks/report';
import { placeOf } from '../store/place';
import { counted } from '../text/amounts';

/** Prints each warning and note once in an app's life, however often the app is synthesized. */
export class Printer {
  private readonly printed = new Set<string>();

  /** Prints the warnings and notes, and then throws one error for everything that is wrong, if anything is. */
  public conclude({ all }: Findings<IConstruct>, wiringErrors: readonly string[] = []): void {
    const errors = new Set<string>();
    for (const placed of all) {
      if (isError(placed.finding)) errors.add(lineOf(placed));
      else this.printOnce(`${placed.finding.severity}: ${lineOf(placed)}`, placed.cause);
    }
    const lines = [...errors, ...new Set(wiringErrors)];
    if (lines.length === 1) throw new Error(lines[0]);
    if (lines.length > 1) {
      throw new Error(`cdk8s-podconfig found ${counted(lines.length, 'error')}:\n\n${lines.join('\n\n')}\n`);
    }
  }

  public printOnce(line: string, cause = line): void {
    if (this.printed.has(cause)) return;
    this.printed.add(cause);
    process.stderr.write(`${line}\n`);
  }
}

function lineOf({ finding, place }: PlacedFinding<IConstruct>): string {
  return formatFinding(finding, placeOf(place));
}
