import { localName } from './pairing';
import { labelOf, requireSelector } from '../../kubernetes/objects/manifest';
import { ResolvedWorkload } from '../../kubernetes/resolve/resolver';
import { compileGlob } from '../../text/glob';
import { namesWorkload } from '../selection';

/** Applies the patterns to ignore, and remembers which of them matched nothing. */
export class Filter {
  public readonly unused: Set<string>;
  private readonly names: (readonly [pattern: string, matches: (name: string) => boolean])[];
  private readonly selectors: string[];

  constructor(patterns: readonly string[]) {
    if (patterns.includes('')) {
      throw new Error('A pattern to ignore is empty. Write a VARIABLE, a /file or a Kind/name.');
    }
    this.unused = new Set(patterns);
    this.selectors = patterns.filter((pattern) => pattern.includes('/') && !/^(\*\*)?\//.test(pattern));
    this.selectors.forEach(requireSelector);
    this.names = patterns
      .filter((pattern) => !this.selectors.includes(pattern))
      .map((pattern) => [pattern, compileGlob(pattern)]);
  }

  /** A pattern for a folder covers the files below it. */
  public hidesName(name: string): boolean {
    const matching = this.names.filter(
      ([pattern, matches]) => matches(name) || name.startsWith(pattern.replace(/\/?$/, '/')),
    );
    return this.use(matching.map(([pattern]) => pattern));
  }

  /** Either side's name hides a pair, and so does the name that they share. */
  public hides(workloads: readonly ResolvedWorkload[], container?: string): boolean {
    const matching = this.selectors.filter((pattern) => {
      const [selector, ofContainer] = pattern.split(':');
      const isNamed = ({ workload }: ResolvedWorkload): boolean =>
        [workload.name, localName(workload)].some((name) =>
          namesWorkload(selector, { workload: labelOf({ ...workload, name }), namespace: workload.namespace }),
        );
      return ofContainer === container && workloads.some(isNamed);
    });
    return this.use(matching);
  }

  private use(patterns: readonly string[]): boolean {
    patterns.forEach((pattern) => this.unused.delete(pattern));
    return patterns.length > 0;
  }
}
