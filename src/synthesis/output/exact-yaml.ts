import { Problem } from '../../checks/problem';
import { FieldPath, formatPath, isObject, JsonObject, mapStrings, textAt } from '../../data/json';
import { yamlLibrary } from '../../formats/libraries';
import { readPlainScalar, yamlSafety } from '../../kubernetes/values/yaml-scalars';

/**
 * The manifest in a form that cdk8s writes so that kubectl reads it back unchanged. The few strings that need it
 * become double-quoted nodes of the `yaml` package, which pass through cdk8s's writer.
 */
export function withExactStrings(json: JsonObject, report: (problem: Problem) => void, forHelm: boolean): JsonObject {
  if (!forHelm && isYamlSafe(json)) return json;
  const quotedJson = mapStrings(json, (text, path) => {
    const safety = yamlSafety(text);
    if (safety === 'impossible') report(impossible(json, path));
    // Helm trims the end of each document, and with it the blank lines that end a block scalar.
    const mayBeTrimmed = forHelm && /\s\n$/.test(text) && !text.includes('\n \n');
    return safety === 'needs-quotes' || mayBeTrimmed ? quoted(text) : text;
  }) as JsonObject;

  for (const field of ['data', 'binaryData']) {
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

export function isYamlSafe(value: unknown): boolean {
  if (typeof value === 'string') return yamlSafety(value) === 'safe';
  if (typeof value !== 'object' || value === null) return true;
  if (Array.isArray(value)) return value.every(isYamlSafe);
  for (const name in value) {
    const child = (value as JsonObject)[name];
    if (!isYamlSafe(child) || ((name === 'data' || name === 'binaryData') && !hasSafeKeys(child))) return false;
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

function impossible(json: JsonObject, path: FieldPath): Problem {
  const variable = path.at(-3) === 'env' ? textAt(json, [...path.slice(0, -1), 'name']) : undefined;
  return {
    rule: 'unsafe-yaml',
    at: { path },
    message:
      `${variable ? `the value of env ${variable}` : formatPath(path)} holds text that cdk8s cannot write exactly: a control character ` +
      'such as U+007F or U+0085, or a line of one space in text that needs quotes. Use ConfigApp in place of App, or pass the value in a SecretConfig or a file.',
  };
}
