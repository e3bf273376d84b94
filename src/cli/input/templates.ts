import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { displayFolder, foldersAbove, InputFile } from './files';
import { ESCAPED_BRACES } from '../../io/helm-chart';
import { cached } from '../../text/groups';

/** `{{ ... }}` or `{% ... %}` where YAML expects a key, a value or an item. */
const ACTION_FOR_YAML = /^[ \t-]*(?:[\w./-]+:[ \t]+)?\{[{%]/m;

export interface SortedFiles {
  readonly plain: readonly InputFile[];
  /** The files that only Helm can render, by the folder of their chart. */
  readonly charts: ReadonlyMap<string, readonly InputFile[]>;
}

/**
 * Takes the templates of Helm charts out of a folder's files. A chart whose only actions are escaped braces, as from
 * `cdk8s synth --format helm`, holds plain manifests. One real action is enough to pass over all of a chart's
 * templates, because the plain ones read what the others define.
 */
export function withoutCharts(files: readonly InputFile[]): SortedFiles {
  const isChart = new Map<string, boolean>();
  const chartOf = ({ path }: InputFile): string | undefined =>
    (path === undefined ? [] : foldersAbove(path))
      .filter((folder) => basename(folder) === 'templates')
      .map((folder) => dirname(folder))
      .find((folder) => cached(isChart, folder, () => existsSync(join(folder, 'Chart.yaml'))));
  const templated = new Set(
    files
      .filter(({ text, isFromFolder }) => isFromFolder && text.replaceAll(ESCAPED_BRACES, '').includes('{{'))
      .map(chartOf),
  );

  const plain: InputFile[] = [];
  const charts = new Map<string, InputFile[]>();
  for (const file of files) {
    const chart = chartOf(file);
    if (chart === undefined) plain.push(file);
    else if (file.isFromFolder && templated.has(chart)) cached(charts, displayFolder(chart), () => []).push(file);
    else plain.push({ ...file, text: file.text.replaceAll(ESCAPED_BRACES, '{{') });
  }
  return { plain, charts };
}

/** For a file that does not parse: whether it is meant for a template engine, such as Jinja or gomplate. */
export function isTemplate({ text, isFromFolder }: InputFile): boolean {
  // The text of a block scalar, such as an alert's, holds braces that are no concern of YAML's.
  const outsideBlocks = text.replace(/^([ -]*).*[:-] +[|>][-+\d]*[ \t]*\r?\n(?:(?:\1 .*|[ \t]*)\r?\n)*/gm, '');
  return Boolean(isFromFolder) && ACTION_FOR_YAML.test(outsideBlocks);
}
