import { ApiObject, App, Chart, Names, YamlOutputType } from 'cdk8s';
import { JsonObject } from '../../data/json';

/** One object on its way to a file. */
export interface OutputObject {
  readonly json: JsonObject;
  /** The kind and the name that cdk8s would put into the name of a file of its own. */
  readonly label: string;
}

export interface OutputFile {
  /** Below the output folder, `/`-separated. */
  readonly path: string;
  readonly manifests: readonly JsonObject[];
}

/** The objects of each chart, in the order in which cdk8s writes the charts. */
export type ChartOutputs = ReadonlyMap<Chart, readonly OutputObject[]>;

/** With a folder for each chart, cdk8s names a file after the construct, before any patch, token or hash. */
export function outputObject(json: JsonObject, namedAfter: ApiObject | JsonObject = json): OutputObject {
  const { kind, metadata } = (namedAfter ?? {}) as Partial<ApiObject>;
  return { json, label: `${kind}.${metadata?.name}` };
}

/** The files that cdk8s's `App.synth` writes. If several have one path, the last is what remains. */
export function outputFiles(app: App, outputs: ChartOutputs): OutputFile[] {
  const file = (stem: string, objects: readonly OutputObject[]): OutputFile => ({
    path: stem + app.outputFileExtension,
    manifests: objects.map(({ json }) => json),
  });
  const fileEach = (folder: string, objects: readonly OutputObject[]): OutputFile[] =>
    objects.filter(({ json }) => json).map((object) => file(folder + object.label.replace(/[^-\w.]/g, ''), [object]));

  const names = chartNames([...outputs.keys()]);
  const lists = [...outputs.values()];
  switch (app.yamlOutputType) {
    case YamlOutputType.FILE_PER_APP:
      return lists.length > 0 ? [file('app', lists.flat())] : [];
    case YamlOutputType.FILE_PER_CHART:
      return lists.map((objects, index) => file(names[index], objects));
    case YamlOutputType.FILE_PER_RESOURCE:
      return fileEach('', lists.flat());
    default:
      return lists.flatMap((objects, index) => fileEach(`${names[index]}/`, objects));
  }
}

/** cdk8s numbers the charts if any depends on another. */
export function chartNames(charts: readonly Chart[]): string[] {
  const areNumbered = charts.some((chart) =>
    chart.node.dependencies.some((dependency) => Chart.of(dependency) !== chart),
  );
  return charts.map(
    (chart, index) => (areNumbered ? `${String(index).padStart(4, '0')}-` : '') + Names.toDnsLabel(chart),
  );
}
