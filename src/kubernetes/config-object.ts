import { REVISION } from './annotations';
import { Content } from './content';
import { Field, Malformed } from './field';
import { textAt } from './json';
import { Identity, Manifest } from './manifest';
import { quote } from '../text/printable';

export type ConfigKind = 'ConfigMap' | 'Secret';

export interface Entry {
  readonly key: string;
  /** Absent when only the key is known. */
  readonly content?: Content;
  /** For an encrypted value: a hash that changes when the value does. */
  readonly sealedDigest?: string;
  /** The map that holds it. */
  readonly field: 'data' | 'binaryData' | 'stringData';
  /** The file and line that it was built from. */
  readonly origin?: string;
  /** For an entry that the library built: what its user calls it, which is a path for a file in a subfolder. */
  readonly name?: string;
  readonly executable?: boolean;
}

/** A ConfigMap or a Secret, or what is known of one that is not among the manifests. */
export interface ConfigObject extends Identity {
  readonly kind: ConfigKind;
  /** `external` is known to exist elsewhere. `missing` is referred to, and nothing more. */
  readonly presence: 'defined' | 'external' | 'missing';
  readonly entries: ReadonlyMap<string, Entry>;
  /** Whether `entries` is known to list every key. */
  readonly keysKnown: boolean;
  readonly immutable?: boolean;
  readonly type?: string;
  readonly revision?: string;
  /** Built from sources: the library chose which keys went to `binaryData`. */
  readonly generated?: boolean;
  readonly manifest?: Manifest;
  readonly malformed?: readonly Malformed[];
}

export function isConfigKind(group: string, kind: string): kind is ConfigKind {
  return group === '' && (kind === 'ConfigMap' || kind === 'Secret');
}

export function readConfigObject(manifest: Manifest): ConfigObject | undefined {
  const { group, kind, name, namespace, json } = manifest;
  if (!isConfigKind(group, kind)) return undefined;

  const malformed: Malformed[] = [];
  const root = Field.root(json, malformed);
  const entries = new Map<string, Entry>();
  // `stringData` comes last because it wins over `data`.
  for (const field of ['data', kind === 'Secret' ? 'stringData' : 'binaryData'] as const) {
    const map = root.get(field);
    const encoded = field === (kind === 'Secret' ? 'data' : 'binaryData');
    for (const key of map.keys()) {
      const value = map.get(key);
      entries.set(key, { key, field, content: new Content(encoded ? decodeBase64(value) : value.text()) });
    }
  }
  return {
    kind,
    name,
    namespace,
    entries,
    manifest,
    malformed,
    presence: 'defined',
    keysKnown: true,
    immutable: root.get('immutable').flag(),
    type: kind === 'Secret' ? root.get('type').text() || 'Opaque' : undefined,
    revision: textAt(json, ['metadata', 'annotations', REVISION]),
  };
}

/** An object of which only the name is known. */
export function opaqueObject(
  kind: ConfigKind,
  name: string,
  presence: 'external' | 'missing',
  namespace?: string,
): ConfigObject {
  return { kind, name, namespace, presence, entries: new Map(), keysKnown: false };
}

/** A ConfigMap's `binaryData` reaches volumes only. */
export function isVisibleToEnv(entry: Entry): boolean {
  return entry.field !== 'binaryData';
}

export function digestOf(entry: Entry | undefined): string | undefined {
  return entry?.content?.digest ?? entry?.sealedDigest;
}

export function haveSameContent(a: ConfigObject, b: ConfigObject): boolean {
  return (
    a.type === b.type &&
    a.entries.size === b.entries.size &&
    [...a.entries.values()].every((entry) => digestOf(entry) === digestOf(b.entries.get(entry.key)))
  );
}

/** `ConfigMap "settings"`. */
export function describeObject({ kind, name }: Identity): string {
  return `${kind} ${quote(name)}`;
}

/** `ConfigMap "settings" key "PORT" (config/base.env:4)`. */
export function describeKey(object: ConfigObject, key: string): string {
  const origin = object.entries.get(key)?.origin;
  return `${describeObject(object)} key ${quote(key)}${origin ? ` (${origin})` : ''}`;
}

/** Go skips line breaks and nothing else, and insists on padding; Node's decoder skips whatever it dislikes. */
function decodeBase64(field: Field): Buffer {
  const text = field.text().replace(/[\r\n]/g, '');
  const valid = text.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(text);
  return Buffer.from(field.expect(valid, 'base64') ? text : '', 'base64');
}
