import { REVISION } from './annotations';
import { ANNOTATIONS, Identity, Manifest } from './manifest';
import { Content, decodeBase64, isCiphertext } from '../../data/content';
import { sha256 } from '../../data/digest';
import { Field, Malformed } from '../../data/field';
import { FieldPath, JsonObject, objectAt, textAt } from '../../data/json';
import { quote } from '../../text/printable';
import { Additions, additionsTo } from '../other-tools/additions';

export type ConfigKind = 'ConfigMap' | 'Secret';

/** One object that a resource brings about. */
export interface Product {
  /** A `*` stands for a part that the manifests do not show. */
  readonly name: string | undefined;
  /** The default is a Secret. */
  readonly kind?: ConfigKind;
  /** The default is the resource's own. Null stands for any namespace. */
  readonly namespace?: string | null;
  /** Every key, if the resource lists them all. */
  readonly keys?: readonly string[];
  /** The encrypted value of each key, which changes when the value does. */
  readonly ciphertexts?: JsonObject;
  /** The part of the resource that decides the value of a key, or with no key, of them all. It is in no checksum. */
  readonly recipe?: (key?: string) => unknown;
  readonly annotations?: JsonObject;
  readonly type?: string;
  readonly immutable?: boolean;
  /** The controller adds keys to an object that must exist already. */
  readonly onlyFills?: boolean;
  /** The object exists only while a pod mounts the resource's CSI volume. */
  readonly needsMount?: boolean;
  /** Why the object is not made in a namespace after all, and the fix. */
  readonly obstacle?: (namespace?: string) => string | undefined;
}

/**
 * Finds the user's own `file:line` behind one field or one line of a value that was built, as by a merge or a template.
 * Returns undefined where it cannot tell.
 */
export type Trace = (at: { readonly path?: FieldPath; readonly line?: number }) => string | undefined;

export interface Entry {
  readonly key: string;
  /** Absent when only the key is known. */
  readonly content?: Content;
  /** For an encrypted value: a hash that changes when the value does. */
  readonly sealedDigest?: string;
  /** Why only the key is known, where the object does not tell. */
  readonly unknownBecause?: string;
  /** The map that holds it. */
  readonly field: 'data' | 'binaryData' | 'stringData';
  /** The file and line that it was built from. */
  readonly origin?: string;
  readonly trace?: Trace;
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
  /** Keys that it has in some clusters, although `entries` does not list them. */
  readonly possibleKeys?: readonly string[];
  /** What a controller writes in place of all of its `data`. */
  readonly replacement?: Additions;
  readonly immutable?: boolean;
  readonly type?: string;
  readonly revision?: string;
  /** Built from sources: the library chose which keys went to `binaryData`. */
  readonly generated?: boolean;
  readonly manifest?: Manifest;
  readonly malformed?: readonly Malformed[];
  /** For an object that a controller makes: the resource that asks for it, and what that says of it. */
  readonly producer?: { readonly manifest: Manifest; readonly product: Product };
  /** For a copy that a controller makes: the object of the same name in another namespace. */
  readonly original?: ConfigObject;
}

export function isConfigKind(group: string, kind: string): kind is ConfigKind {
  return group === '' && (kind === 'ConfigMap' || kind === 'Secret');
}

/** @see Convert_v1_Secret_To_core_Secret in pkg/apis/core/v1/conversion.go */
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
      const text = value.text();
      if (json.sops && isCiphertext(text)) {
        entries.set(key, { key, field, sealedDigest: sha256(text) });
        continue;
      }
      const bytes = encoded ? decodeBase64(text) : text;
      value.expect(bytes !== undefined, 'base64');
      entries.set(key, { key, field, content: new Content(bytes ?? '') });
    }
  }
  const added = additionsTo(kind, json);
  for (const key of added?.keys ?? []) if (!entries.has(key)) entries.set(key, { key, field: 'data' });
  return {
    kind,
    name,
    namespace,
    entries,
    manifest,
    malformed,
    presence: 'defined',
    keysKnown: added === undefined || added.keys !== undefined,
    possibleKeys: added?.possibleKeys,
    replacement: added?.replacesData ? added : undefined,
    immutable: root.get('immutable').flag(),
    type: kind === 'Secret' ? root.get('type').text() || 'Opaque' : undefined,
    revision: textAt(json, [...ANNOTATIONS, REVISION]),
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

/** The manifest that a deploy tool applies to bring the object about. */
export function manifestBehind(object: ConfigObject): Manifest | undefined {
  return object.manifest ?? object.producer?.manifest;
}

export function annotationsOn({ manifest, producer }: ConfigObject): JsonObject {
  return producer?.product.annotations ?? objectAt(manifest?.json, ANNOTATIONS);
}

/** Every key of the object, if the manifests list them all. */
export function listedKeys(object: ConfigObject): readonly string[] | undefined {
  const product = object.producer?.product;
  return object.keysKnown ? [...object.entries.keys()] : product?.onlyFills ? undefined : product?.keys;
}

/**
 * By key, a hash that changes when the value does: of the value itself, or else of its ciphertext.
 * With `key`, only that key is looked at.
 */
export function digestsOf(object: ConfigObject, key?: string): [key: string, digest: string][] {
  const ciphertexts = object.producer?.product.ciphertexts;
  const keys = key !== undefined ? [key] : ciphertexts ? Object.keys(ciphertexts) : object.entries.keys();
  const digests: [key: string, digest: string][] = [];
  for (const each of keys) {
    const ciphertext = ciphertexts && textAt(ciphertexts, [each]);
    const digest = ciphertext ? sha256(ciphertext) : digestOf(object.entries.get(each));
    if (digest) digests.push([each, digest]);
  }
  return digests;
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
