import { escapedForHelm } from './helm-chart';
import { Problem, Problems } from '../../checks/problem';
import { FieldPath, formatPath, isObject, JsonObject, mapStrings, textAt, visitStrings } from '../../data/json';
import { yamlLibrary } from '../../formats/libraries';
import { ConfigObject } from '../../kubernetes/objects/config-object';
import { readPlainScalar, YamlSafety, yamlSafety } from '../../kubernetes/values/yaml-scalars';
import { quote } from '../../text/printable';
import { HelmChart } from '../context';

/**
 * The manifest in a form that cdk8s writes so that kubectl reads it back unchanged. The few strings that need it
 * become double-quoted nodes of the `yaml` package, which only cdk8s's writer may see.
 */
export function forCdk8sWriter(manifest: JsonObject, helmChart: HelmChart | undefined): JsonObject {
  if (!isObject(manifest) || (!helmChart && isYamlSafe(manifest))) return manifest;
  const json = withModesAsNumbers(helmChart === 'generated' ? escapedForHelm(manifest) : manifest);
  const quotedJson = mapStrings(json, (text) => {
    // Helm trims the end of each document, and with it the blank lines that end a block scalar.
    const mayBeTrimmed = helmChart && /\s\n$/.test(text) && !text.includes('\n \n');
    return mayBeTrimmed || yamlSafety(text) === 'needs-quotes' ? quoted(text) : text;
  }) as JsonObject;

  for (const field of ['data', 'binaryData', 'stringData']) {
    const map = quotedJson[field];
    if (!isObject(map) || hasSafeKeys(map)) continue;
    const { Pair, YAMLMap } = yamlLibrary();
    const node = new YAMLMap();
    // Without a tag, cdk8s's own copy of the package does not know this node.
    node.tag = 'tag:yaml.org,2002:map';
    node.items = Object.entries(map).map(([key, value]) => new Pair(quoted(key), value));
    quotedJson[field] = node;
  }
  return quotedJson;
}

/** `Include` and `Helm` load `defaultMode: 0o644` as a string, which cdk8s writes unquoted and kubectl reads as meant. */
export function withModesAsNumbers(json: JsonObject): JsonObject {
  return mapStrings(json, (text, path) => {
    const isMode =
      path.includes('volumes') &&
      (path.at(-1) === 'defaultMode' || (path.at(-3) === 'items' && path.at(-1) === 'mode'));
    return isMode && yamlSafety(text) === 'needs-quotes' ? readPlainScalar(text) : text;
  }) as JsonObject;
}

/** Finds the strings that no quoting gets through cdk8s's writer. */
export function checkWritable(json: JsonObject): Problem[] {
  return stringsThatAre(
    'impossible',
    json,
    'holds text that cdk8s cannot write exactly: a control character such as U+007F or U+0085, or a line of one space ' +
      'in text that needs quotes. Use ConfigApp in place of App, or pass the value in a SecretConfig or a file.',
  );
}

/** For a chart whose `toJson` is overridden in another language, which only plain JSON can pass through. */
export function checkQuotingIsPossible(json: JsonObject): Problem[] {
  return stringsThatAre(
    'needs-quotes',
    json,
    "holds text that kubectl misreads without quotes, and the chart's own to_json keeps this library from adding them. Use ConfigApp in place of App.",
  );
}

function stringsThatAre(safety: YamlSafety, json: JsonObject, fault: string): Problem[] {
  const problems: Problem[] = [];
  if (isYamlSafe(json)) return problems;
  visitStrings(json, (text, path) => {
    if (yamlSafety(text) !== safety) return;
    problems.push({ rule: 'unsafe-yaml', at: { path: [...path] }, message: `${describeField(json, path)} ${fault}` });
  });
  return problems;
}

function describeField(json: JsonObject, path: FieldPath): string {
  const variable = path.at(-3) === 'env' ? textAt(json, [...path.slice(0, -1), 'name']) : undefined;
  return variable ? `the value of env ${variable}` : formatPath(path);
}

function isYamlSafe(value: unknown): boolean {
  if (typeof value === 'string') return yamlSafety(value) === 'safe';
  if (typeof value !== 'object' || value === null) return true;
  if (Array.isArray(value)) return value.every(isYamlSafe);
  for (const name in value) {
    const child = (value as JsonObject)[name];
    if (!isYamlSafe(child) || (/^(?:d|binaryD|stringD)ata$/.test(name) && !hasSafeKeys(child))) return false;
  }
  return true;
}

function hasSafeKeys(map: unknown): boolean {
  return !isObject(map) || Object.keys(map).every(isYamlSafe);
}

function quoted(text: string): object {
  const { Scalar } = yamlLibrary();
  return Object.assign(new Scalar(text), { type: Scalar.QUOTE_DOUBLE });
}

/** For an object that cdk8s is about to write, and that this library did not build. */
export function* checkForeignData(object: ConfigObject): Problems {
  if (object.generated) return;
  for (const { key, field, content } of object.entries.values()) {
    const isText = field === (object.kind === 'Secret' ? 'stringData' : 'data');
    if (yamlSafety(key) === 'safe' && (!isText || yamlSafety(content?.text ?? '') === 'safe')) continue;
    yield {
      rule: 'unsafe-yaml',
      at: { path: [field, key] },
      message:
        `cdk8s would write key ${quote(key)} as YAML that kubectl refuses or reads differently. ` +
        `Build the object with ${object.kind === 'Secret' ? 'SecretConfig' : 'Config'}, or use ConfigApp in place of App.`,
    };
  }
}
