import { ApiObject, Chart } from 'cdk8s';
import { Clock } from '../../store/late-values';

/**
 * Follows the calls into an app. One synthesis lasts from a call by the user's code, such as `app.synth()` or
 * `chart.toJson()`, until that call returns.
 *
 * A chart that was made after the library's last construct is first seen while its own `toJson` is running, too late
 * to wrap that call. Such a call is taken to end when each of the chart's objects has been asked for its JSON.
 */
export class Calls {
  /** How many wrapped calls are running, one inside the other. */
  public depth = 0;

  private unasked = new Map<Chart, Set<ApiObject>>();
  private ownsClock = false;

  constructor(
    private readonly clock: Clock,
    private readonly onEnd: () => void,
  ) {}

  /** The `toJson` of one of these charts is running unwrapped. */
  public expectObjectsOf(charts: ReadonlyMap<Chart, readonly ApiObject[]>): void {
    this.end();
    this.unasked = new Map([...charts].map(([chart, objects]) => [chart, new Set(objects)]));
  }

  /** `object` is given for a call of that object's `toJson`. */
  public run<T>(call: () => T, object?: ApiObject): T {
    const isOutermost = this.depth === 0;
    const rest = isOutermost && object ? this.unasked.get(object.chart) : undefined;
    const continues = rest?.delete(object!) ?? false;
    if (isOutermost && !continues) this.end();
    this.ownsClock ||= !this.clock.synthesis;
    this.clock.start();
    this.depth++;
    let goesOn = false;
    try {
      const result = call();
      goesOn = continues && rest!.size > 0;
      return result;
    } finally {
      this.depth--;
      if (goesOn) this.unasked = new Map([[object!.chart, rest!]]);
      else if (isOutermost) this.end();
    }
  }

  private end(): void {
    this.unasked.clear();
    if (this.ownsClock) this.clock.stop();
    this.ownsClock = false;
    this.onEnd();
  }
}
