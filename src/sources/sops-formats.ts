import { keyedEntry, SourceContext, SourceEntry } from './entry';
import { EnvDialect, envEntries } from './env/env-file';
import { flattenedEntries, KeyCase } from './flatten';
import { isPlainObject, leavesOf, scalarText } from './plain-data';
import { decodeBase64, isCiphertext } from '../data/content';
import { objectAt, textAt, valueAt } from '../data/json';
import { LocatedData, parseData } from '../formats/data-file';
import { quote } from '../text/printable';

// The entries of a SOPS file in each format. The text is decrypted, or in keyless mode still encrypted.

interface FormatOptions {
  readonly separator?: string;
  readonly dialect?: EnvDialect;
}

export function dotenvEntries(
  text: string,
  origin: string,
  { dialect }: FormatOptions,
  context: SourceContext,
): SourceEntry[] {
  // The metadata becomes comments, which keeps the line numbers.
  const values = text.replace(/^sops_/gm, '#');
  const entries = envEntries(values, origin, { dialect: dialect ?? EnvDialect.KUBECTL, interpolate: false }, context);
  if (dialect !== undefined) return entries;
  return entries.map((entry) => {
    const value = entry.value as string;
    if (/^(["']).*\1$/.test(value)) {
      context.warn(
        'ambiguous-value',
        `${entry.origin}: to sops, the quotes are part of the value of ${entry.name}. Remove them, or pass { dialect: EnvDialect.DOTENV }.`,
      );
    }
    return { ...entry, value: value.replaceAll('\\n', '\n') };
  });
}

export function nestedEntries(data: LocatedData, { separator }: FormatOptions, context: SourceContext): SourceEntry[] {
  if (isPlainObject(data.value)) delete data.value.sops;
  if (isSecretManifest(data.value)) {
    context.warn(
      'wrapped-secret',
      `${data.originOf([])}: this is the manifest of a Secret, so its keys get names such as "metadata_name". To take its data, pass { format: SopsFormat.SECRET_MANIFEST }.`,
    );
  }
  return flattenedEntries(
    { ...data, value: withoutComments(data.value) },
    { separator, keyCase: KeyCase.PRESERVE },
    context,
  );
}

/** Decrypted, the file comes as JSON. Encrypted, each value is one `name = ENC[...]` line. */
export function iniEntries(
  text: string,
  origin: string,
  sealed: boolean,
  { separator = '_' }: FormatOptions,
): SourceEntry[] {
  const entry = (section: string, name: string, value: unknown): SourceEntry =>
    keyedEntry(section === 'DEFAULT' ? name : section + separator + name, String(value), origin);
  if (!sealed) {
    const sections = parseData(text, origin, 'json').value;
    return leavesOf(sections).flatMap(([[section, name], value]) =>
      name === undefined ? [] : entry(String(section), String(name), value),
    );
  }

  let section = 'DEFAULT';
  return text.split(/\r?\n/).flatMap((line) => {
    section = /^\[(.*)\]$/.exec(line.trim())?.[1] ?? section;
    const [, name, value] = /^([^;#[=][^=]*)=(.*)$/.exec(line.trim()) ?? [];
    return name === undefined || section === 'sops' ? [] : entry(section, name.trim(), value.trim());
  });
}

export function manifestEntries(
  { value, originOf }: LocatedData,
  sealed: boolean,
  context: SourceContext,
): SourceEntry[] {
  if (!isSecretManifest(value)) {
    throw new Error(
      `${originOf([])}: this is not the manifest of a Secret. Leave "format" out to get a key for each value.`,
    );
  }
  const type = textAt(value, ['type']) ?? 'Opaque';
  if (type !== (context.secretType ?? 'Opaque') && !isCiphertext(type)) {
    context.warn(
      'wrapped-secret',
      `${originOf(['type'])}: only the manifest's data is taken, and not its type. Pass { type: ${quote(type)} } to the SecretConfig.`,
    );
  }

  // `stringData` comes last because it wins over `data`.
  const entries = ['data', 'stringData'].flatMap((field) =>
    Object.entries(objectAt(value, [field])).map(([key, given]) => {
      const origin = originOf([field, key]);
      const text = scalarText(given ?? '', `${origin}: key ${quote(key)}`);
      const bytes = field === 'data' && !sealed ? decodeBase64(text) : Buffer.from(text);
      if (!bytes) {
        throw new Error(`${origin}: key ${quote(key)} is not valid base64. Encode it, or move it to stringData.`);
      }
      return keyedEntry(key, bytes, origin);
    }),
  );
  return [...new Map(entries.map((entry) => [entry.key, entry])).values()];
}

function isSecretManifest(value: unknown): boolean {
  const kind = textAt(value, ['kind']) ?? '';
  return (
    (kind === 'Secret' || isCiphertext(kind)) && ['apiVersion', 'metadata'].every((field) => valueAt(value, [field]))
  );
}

/** sops keeps a comment inside a list as an item of that list, which would shift the numbers of the others. */
function withoutComments(value: unknown): unknown {
  if (Array.isArray(value)) {
    return value.filter((item) => !/^ENC\[.*,type:comment\]$/.test(String(item))).map(withoutComments);
  }
  return isPlainObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutComments(item)]))
    : value;
}
