import { Finding, formatFinding, isError } from '../checks/report';
import { counted } from '../text/amounts';

/** What processing one object turned up. */
export interface Report {
  readonly findings: readonly { readonly finding: Finding; readonly place: string }[];
  /** Wiring that could not be carried out, as whole messages. */
  readonly faults: readonly string[];
}

export function hasErrors({ findings, faults }: Report): boolean {
  return faults.length > 0 || findings.some(({ finding }) => isError(finding));
}

/** Prints each warning once in an app's life, however often it is synthesized. */
export class Reporter {
  private readonly printed = new Set<string>();

  public warn({ findings }: Report): void {
    for (const { finding, place } of findings) {
      if (!isError(finding)) this.printOnce(`warning: ${formatFinding(finding, place)}`);
    }
  }

  public printOnce(line: string): void {
    if (this.printed.has(line)) return;
    this.printed.add(line);
    process.stderr.write(`${line}\n`);
  }

  /** One error for everything that is wrong. */
  public failure(reports: readonly Report[]): Error {
    reports.forEach((report) => this.warn(report));
    const lines = new Set(
      reports.flatMap(({ findings, faults }) => [
        ...faults,
        ...findings
          .filter(({ finding }) => isError(finding))
          .map(({ finding, place }) => formatFinding(finding, place)),
      ]),
    );
    return new Error(
      lines.size === 1
        ? [...lines][0]
        : `cdk8s-podconfig found ${counted(lines.size, 'error')}:\n\n${[...lines].join('\n\n')}\n`,
    );
  }
}
