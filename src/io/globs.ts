import { compileGlob } from '../text/glob';
import { quote } from '../text/printable';

interface Glob {
  readonly pattern: string;
  readonly test: (path: string) => boolean;
  used: boolean;
}

/** Patterns over `/`-separated paths, anchored as in `.gitignore`: one without a slash matches at any depth. */
export class Globs {
  private readonly globs: Glob[];

  constructor(
    private readonly option: string,
    patterns: readonly string[] = [],
  ) {
    this.globs = patterns.map((pattern) => {
      const trimmed = pattern.replace(/\/$/, '');
      if (trimmed === '' || trimmed.startsWith('!')) {
        throw new Error(
          `${option} pattern ${quote(pattern)} is empty or negated. List what to take in "include" and what to leave in "exclude".`,
        );
      }
      const anchored = trimmed.includes('/') ? trimmed.replace(/^\.?\//, '') : `**/${trimmed}`;
      return { pattern, test: compileGlob(anchored), used: false };
    });
  }

  public get unused(): string[] {
    return this.globs.filter((glob) => !glob.used).map((glob) => glob.pattern);
  }

  /** A message for each pattern that has matched nothing. */
  public unmatched(place: string): string[] {
    return this.unused.map(
      (pattern) => `${place}: the ${this.option} pattern ${quote(pattern)} matches nothing. Correct or remove it.`,
    );
  }

  public test(path: string): boolean {
    return this.globs.some((glob) => glob.test(path));
  }

  /** Like `test`, and remembers which patterns have matched. */
  public match(path: string): boolean {
    const matching = this.globs.filter((glob) => glob.test(path));
    matching.forEach((glob) => (glob.used = true));
    return matching.length > 0;
  }
}
