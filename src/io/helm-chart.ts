import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** A Helm template that gives `{{`. It needs no more quoting than those braces do, in any style of YAML scalar. */
export const ESCAPED_BRACES = '{{`{{`}}';

/** The text of `Chart.yaml`, if this folder holds the templates of a Helm chart. */
export function chartFileAround(folder: string): string | undefined {
  const chartFile = join(dirname(folder), 'Chart.yaml');
  return basename(folder) === 'templates' && existsSync(chartFile) ? readFileSync(chartFile, 'utf8') : undefined;
}
