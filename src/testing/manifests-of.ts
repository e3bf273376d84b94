import { App, Chart } from 'cdk8s';
import { Construct, IConstruct } from 'constructs';
import { Manifest } from '../kubernetes/objects/manifest';
import { toManifests } from '../kubernetes/resolve/manifest-set';
import { stateOf } from '../store/app-state';
import { Clock } from '../store/late-values';
import { placeOf } from '../store/place';

/** Manifests as they are, or those that a chart or an app synthesizes. */
export function manifestsOf(input: IConstruct | readonly unknown[]): Manifest[] {
  if (!Construct.isConstruct(input)) return toManifests(input as readonly unknown[]);
  const charts = Chart.isChart(input) ? [input] : (input as Partial<App>).charts;
  if (!charts) {
    throw new Error(`${placeOf(input)} is neither a chart nor an app. Pass one of those, or an array of manifests.`);
  }
  // All charts belong to one synthesis, so that a lazy value is the same in each of them.
  return stateOf(input, Clock).during(() =>
    charts.flatMap((chart) => toManifests(Object.values(chart.toJson()), chart.node.path)),
  );
}
