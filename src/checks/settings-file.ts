import { Schema, SETTINGS, SettingValues, toSettings } from './settings';
import { FieldPath, formatPath, isObject } from '../data/json';
import { parseData } from '../formats/data-file';
import { decodeText } from '../io/text-encoding';
import { selects } from '../kubernetes/objects/manifest';
import { quote, quoteSome } from '../text/printable';
import { likelyMeant } from '../text/suggestion';

/** The names under which commands look for the file in the working folder. */
export const SETTINGS_FILES = ['cdk8s-podconfig.yaml', 'cdk8s-podconfig.yml'];

/** The file is read by this schema, and editors get it too. */
export const SETTINGS_SCHEMA: Schema = {
  type: 'object',
  properties: Object.fromEntries(
    Object.entries(SETTINGS).map(([name, { description, schema }]) => [name, { description, ...schema }]),
  ),
  additionalProperties: false,
};

const EXPECTED = { boolean: 'true or false', string: 'text', array: 'a list', object: 'a map' };

/** The values in a settings file. Whatever is wrong with them is an error that names its line. */
export function parseSettings(bytes: Buffer, origin: string): SettingValues {
  // Every scalar comes as the text that was typed, so that the version 1.30 is not the number 1.3.
  const data = parseData(decodeText(bytes, origin), origin, 'yaml');
  const fail = (path: FieldPath, message: string): never => {
    throw new Error(`${data.originOf(path)}: ${message}`);
  };

  const read = (value: unknown, schema: Schema, path: FieldPath): unknown => {
    const subject = path.length > 0 ? formatPath(path) : 'the file';
    // A wrong rule name is left to the later check, which suggests one and lists none.
    if (schema.enum && schema.enum.length < 10 && !schema.enum.includes(value as string)) {
      return fail(path, `${subject} must be one of ${quoteSome(schema.enum)}. Correct it.`);
    }
    if (schema.type === 'string' && typeof value === 'string') return value;
    if (schema.type === 'boolean' && typeof value === 'string' && /^(?:true|false)$/i.test(value)) {
      return value.toLowerCase() === 'true';
    }
    if (schema.type === 'array' && Array.isArray(value)) {
      return value.map((item, index) => read(item, schema.items!, [...path, index]));
    }
    if (schema.type !== 'object' || !isObject(value)) {
      return fail(path, `${subject} must be ${EXPECTED[schema.type]}. Correct it.`);
    }

    const { properties = {}, required = [], additionalProperties } = schema;
    const fields = Object.entries(value).flatMap(([name, field]) => {
      const type = Object.hasOwn(properties, name) ? properties[name] : additionalProperties;
      if (!type) return fail([...path, name], whyUnknown(name, Object.keys(properties), path));
      // A list whose items are all commented out is null.
      const isEmpty = field === null && (type.type === 'array' || type.type === 'object');
      return isEmpty ? [] : [[name, read(field, type, [...path, name])]];
    });
    const lacking = required.find((name) => !Object.hasOwn(value, name));
    return lacking ? fail(path, `${subject} has no "${lacking}". Add it.`) : Object.fromEntries(fields);
  };
  const values = read(data.value ?? {}, SETTINGS_SCHEMA, []) as SettingValues;

  for (const [name, value] of Object.entries(values)) {
    for (const [path, part] of partsOf(value)) {
      try {
        toSettings({ [name]: part });
      } catch (error) {
        fail([name, ...path], (error as Error).message);
      }
    }
  }
  // Props and flags let this pass, as earlier releases did.
  values.externalObjects?.forEach((selector, index) => {
    const anyOfKind = `${selector.split('/').at(-2)}/*`;
    if (['ConfigMap', 'Secret'].some((kind) => selects(anyOfKind, { kind, name: 'any' }))) return;
    fail(['externalObjects', index], `${quote(selector)} matches nothing. Its kind must be ConfigMap or Secret.`);
  });
  return values;
}

/** Each item of a list or a map as a list or a map of its own, so that a fault leads to that item's line. */
function partsOf(value: unknown): [FieldPath, unknown][] {
  if (Array.isArray(value)) return value.map((item, index) => [[index], [item]]);
  return isObject(value) ? Object.entries(value).map(([key, item]) => [[key], { [key]: item }]) : [[[], value]];
}

function whyUnknown(name: string, known: readonly string[], parent: FieldPath): string {
  if (/checksum.?key/i.test(name)) {
    return 'the checksum key is a secret, and this file is not. Remove it, and set CDK8S_PODCONFIG_CHECKSUM_KEY.';
  }
  // A setting may have been given the name of its flag, as in "external".
  const ofFlag = Object.entries(SETTINGS).find(([, { flag }]) => parent.length === 0 && flag.startsWith(`--${name} `));
  const meant = ofFlag?.[0] ?? likelyMeant(name, known);
  const subject = parent.length > 0 ? `${formatPath(parent)} has no field` : 'there is no setting';
  return `${subject} ${quote(name)}. ${meant ? `Did you mean "${meant}"?` : `Choose from ${quoteSome(known, Infinity)}.`}`;
}
