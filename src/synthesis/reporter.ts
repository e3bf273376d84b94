import { Report } from './report';
import { formatFinding, isError, oncePerCause } from '../checks/report';
import { counted } from '../text/amounts';

/** Prints each warning and note once in an app's life, however often the app is synthesized. */
export class Reporter {
  private readonly printed = new Set<string>();

  public print({ findings }: Pick<Report, 'findings'>): void {
    for (const { finding, place, cause } of findings) {
      if (!isError(finding)) this.printOnce(`${finding.severity}: ${formatFinding(finding, place)}`, cause);
    }
  }

  public printOnce(line: string, cause = line): void {
    if (this.printed.has(cause)) return;
    this.printed.add(cause);
    process.stderr.write(`${line}\n`);
  }

  /** One error for everything that is wrong. */
  public failure(reports: readonly Pick<Report, 'findings' | 'wiringErrors'>[]): Error {
    reports.forEach((report) => this.print(report));
    const errors = reports.flatMap(({ findings, wiringErrors }) => [
      ...wiringErrors.map((line) => ({ line, cause: line })),
      ...findings
        .filter(({ finding }) => isError(finding))
        .map(({ finding, place, cause }) => ({ line: formatFinding(finding, place), cause })),
    ]);
    const lines = [...new Set(oncePerCause(errors).map(({ line }) => line))];
    return new Error(
      lines.length === 1
        ? lines[0]
        : `cdk8s-podconfig found ${counted(lines.length, 'error')}:\n\n${lines.join('\n\n')}\n`,
    );
  }
}
