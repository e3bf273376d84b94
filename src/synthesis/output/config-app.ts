import { App, Chart, YamlOutputType } from 'cdk8s';
import { withModesAsNumbers } from './exact-yaml';
import { chartNames, OutputFile, outputFiles, OutputObject, outputObject } from './files';
import { helmChartAround } from './helm-chart';
import { JsonObject } from '../../data/json';
import { BlockYaml } from '../../formats/yaml/block-writer';
import { FileToWrite, writeAllOrNothing } from '../../io/atomic-write';
import { isConfigKind } from '../../kubernetes/objects/config-object';
import { Manifest, manifestsIn } from '../../kubernetes/objects/manifest';
import { producersOf } from '../../kubernetes/other-tools/producers';
import { settingsFor } from '../../store/policies';
import { chartsInOrder, objectsInOrder, spreadDependencies, validateTree } from '../hook/tree';
import { Synthesis } from '../synthesis';

export interface FolderOptions {
  readonly configFirst: boolean;
  readonly recordsMetadata: boolean;
}

export function synthesizeToFolder(app: App, { configFirst, recordsMetadata }: FolderOptions): void {
  const hasFolders = app.yamlOutputType === YamlOutputType.FOLDER_PER_CHART_FILE_PER_RESOURCE;
  const render = (): { charts: Chart[]; outputs: OutputFile[]; metadata: FileToWrite[] } => {
    const constructs = validateTree(app);
    spreadDependencies(constructs);
    const byChart = new Map(
      chartsInOrder(app, constructs).map((chart) => {
        const objects = hasFolders ? renderEachObject(chart) : renderChart(chart).map((json) => outputObject(json));
        return [chart, configFirst ? objects.map((object) => withRank(object, chart)) : objects];
      }),
    );
    const charts = [...byChart.keys()];
    return { charts, outputs: outputFiles(app, byChart), metadata: recordsMetadata ? [constructMetadata(charts)] : [] };
  };
  const { charts, outputs, metadata } = Synthesis.of(app).write('folder', render, (result) => result.outputs);

  const yaml = new BlockYaml(helmChartAround(app.outdir) !== undefined);
  const files = outputs.map(({ path, manifests }): FileToWrite => ({
    path,
    pieces: yamlStream(manifests, yaml),
    isPrivate: manifests.some((json) => manifestsIn(json).some(({ kind }) => kind === 'Secret')),
  }));
  writeAllOrNothing(app.outdir, [...files, ...metadata], hasFolders ? chartNames(charts) : []);
}

export function synthesizeToText(app: App): string {
  const render = (): JsonObject[] => {
    // These steps have this order in cdk8s, and it decides the order of the charts.
    spreadDependencies(app.node.findAll());
    const constructs = validateTree(app);
    const charts = chartsInOrder(app, constructs);
    spreadDependencies(constructs);
    return charts.flatMap(renderChart);
  };
  const manifests = Synthesis.of(app).write('text', render, (result) => [{ path: '', manifests: result }]);
  return [...yamlStream(manifests, new BlockYaml())].join('');
}

/** A subclass may give a map in place of a list, as cdk8s allows. */
function renderChart(chart: Chart): JsonObject[] {
  return Object.values(chart.toJson());
}

/** With a folder for each chart, cdk8s asks the objects and never their chart. */
function renderEachObject(chart: Chart): OutputObject[] {
  return objectsInOrder(chart).map((object) => outputObject(object.toJson(), object));
}

function withRank(object: OutputObject, chart: Chart): OutputObject {
  const rankOf = ({ group, kind }: Manifest): number => {
    if (kind === 'Namespace' || kind === 'CustomResourceDefinition') return 0;
    return isConfigKind(group, kind) || producersOf(group, kind, settingsFor(chart).customProducers).length > 0 ? 1 : 2;
  };
  return { ...object, label: `${Math.max(0, ...manifestsIn(object.json).map(rankOf))}-${object.label}` };
}

/** One document at a time, so that a large file never sits in memory as one text. */
function* yamlStream(manifests: readonly JsonObject[], yaml: BlockYaml): Generator<string> {
  for (const [index, json] of manifests.entries()) {
    if (index > 0) yield '---\n';
    const text = json === undefined ? '\n' : yaml.document(json);
    yield text.includes('"0') && /ode: "0o/i.test(text) ? yaml.document(withModesAsNumbers(json)) : text;
  }
}

function constructMetadata(charts: readonly Chart[]): FileToWrite {
  const resources = Object.fromEntries(
    charts.flatMap(objectsInOrder).map(({ name, node }) => [name, { path: node.path }]),
  );
  return { path: 'construct-metadata.json', pieces: [JSON.stringify({ version: '1.0.0', resources })] };
}
