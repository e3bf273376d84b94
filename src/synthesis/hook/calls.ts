import { ApiObject, Chart } from 'cdk8s';

/**
 * Follows the calls into an app, so as to know when control is back with the user's code.
 *
 * A chart that was made after the library's last construct is first seen while its own `toJson` is running, too late
 * to wrap that call. It is taken to end when each of the chart's objects has been asked for.
 */
export class Calls {
  private depth = 0;
  private unasked = new Map<Chart, Set<ApiObject>>();

  /** `onIdle` runs whenever the outermost call ends. */
  constructor(private readonly onIdle: () => void) {}

  public get isIdle(): boolean {
    return this.depth === 0;
  }

  /** The `toJson` of one of these charts is running unwrapped. */
  public expectObjectsOf(charts: ReadonlyMap<Chart, readonly ApiObject[]>): void {
    this.unasked = new Map([...charts].map(([chart, objects]) => [chart, new Set(objects)]));
    this.onIdle();
  }

  /** `object` is given for a call of that object's `toJson`. */
  public run<T>(call: () => T, object?: ApiObject): T {
    const rest = this.isIdle && object ? this.unasked.get(object.chart) : undefined;
    const continues = rest?.delete(object!) ?? false;
    if (this.isIdle && !continues) this.onIdle();
    this.unasked = new Map();
    this.depth++;
    try {
      const result = call();
      if (continues && rest!.size > 0) this.unasked.set(object!.chart, rest!);
      return result;
    } finally {
      if (--this.depth === 0 && this.unasked.size === 0) this.onIdle();
    }
  }
}
