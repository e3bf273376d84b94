import { Report } from './report';
import { formatFinding, isError } from '../checks/report';
import { counted } from '../text/amounts';

/** Prints each warning once in an app's life, however often it is synthesized. */
export class Reporter {
  private readonly printed = new Set<string>();

  public warn({ findings }: Pick<Report, 'findings'>): void {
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
  public failure(reports: readonly Pick<Report, 'findings' | 'wiringErrors'>[]): Error {
    reports.forEach((report) => this.warn(report));
    const lines = new Set(
      reports.flatMap(({ findings, wiringErrors }) => [
        ...wiringErrors,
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
