import { resolve } from 'node:path';
import { Problem, Problems } from '../../checks/problem';
import { formatPath, JsonObject, mapStrings, objectAt, visitStrings } from '../../data/json';
import { chartFileAround, ESCAPED_BRACES } from '../../io/helm-chart';
import { isWrittenExactly } from '../../store/app-state';
import { ConfigPart } from '../../store/config-part';
import { quote } from '../../text/printable';
import { Rendered } from '../app-index';
import { HelmChart, ObjectContext } from '../context';

// `cdk8s synth --format helm` writes the manifests as the templates of a chart, so Helm runs whatever is in `{{ }}`.

// Text that uses Helm's own objects, or that escapes its braces already, was written for Helm.
const MEANT_FOR_HELM = /\{\{[^{}]*\.(?:Values|Release|Chart|Capabilities|Files)\b|\{\{-? *["`][^{}]*\{\{/;

export function helmChartAround(outdir: string): HelmChart | undefined {
  const description = chartFileAround(resolve(outdir));
  return description === undefined
    ? undefined
    : /^description: Generated chart for /m.test(description)
      ? 'generated'
      : 'other';
}

/** The ConfigMap with its braces escaped, so that Helm gives back the bytes. */
export function escapedForHelm(json: JsonObject): JsonObject {
  if (json.kind !== 'ConfigMap' || !json.data) return json;
  return {
    ...json,
    data: mapStrings(json.data, (text) => (MEANT_FOR_HELM.test(text) ? text : text.replaceAll('{{', ESCAPED_BRACES))),
  };
}

export function* checkHelmTemplates({ apiObject, helmChart }: ObjectContext, { json }: Rendered): Problems {
  if (isWrittenExactly(apiObject)) yield* templatesThatStayText(json);
  else if (ConfigPart.is(apiObject) && json.kind === 'ConfigMap') yield* valuesThatHelmChanges(json, helmChart);
}

function templatesThatStayText(json: JsonObject): Problem[] {
  const problems: Problem[] = [];
  visitStrings(json, (text, path) => {
    if (!MEANT_FOR_HELM.test(text)) return;
    const message = `${formatPath(path)} looks like a Helm template, but ConfigApp writes it so that Helm leaves it as it is. For Helm to fill it in, use cdk8s's App.`;
    problems.push({ rule: 'helm-template', at: { path: [...path] }, message });
  });
  return problems;
}

function* valuesThatHelmChanges(json: JsonObject, helmChart?: HelmChart): Problems {
  for (const [key, text] of Object.entries(objectAt(json, ['data']) as Record<string, string>)) {
    const isRun = String(text).includes('{{') && (helmChart === 'other' || MEANT_FOR_HELM.test(text));
    const harm = isRun
      ? `runs the {{ }} in key ${quote(key)} as a template, and its checksum does not follow the result. To keep the braces, write each pair as ${ESCAPED_BRACES}`
      : String(text).includes('<no value>') &&
        `deletes the text "<no value>" from key ${quote(key)}. Use ConfigApp, which protects it`;
    if (harm) {
      yield {
        rule: 'helm-template',
        at: { path: ['data', key] },
        message: `the output is part of a Helm chart, and Helm ${harm}.`,
      };
    }
  }
}
