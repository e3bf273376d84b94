import { ConfigKind, ConfigObject } from './config-object';
import { Identity, selects } from './manifest';
import { Content } from '../../data/content';
import { sha256 } from '../../data/digest';
import { goJson } from '../../data/go-json';

// kubectl swaps these hex digits so that a suffix never spells a word.
const SUBSTITUTES: Record<string, string> = { 0: 'g', 1: 'h', 3: 'k', a: 'm', e: 't' };
const SUFFIX = /-[2456789bcdfghkmt]{10}$/;

export interface HashedContent {
  readonly kind: ConfigKind;
  readonly name: string;
  readonly type?: string;
  readonly contents: Iterable<readonly [key: string, content: Content]>;
}

/**
 * The name that `kubectl create --append-hash` gives. With a key, an HMAC takes the place of its hash.
 *
 * @see ConfigMapHash and SecretHash in k8s.io/kubectl/pkg/util/hash
 */
export function hashedName({ kind, name, type, contents }: HashedContent, key?: string): string {
  const data: [string, string][] = [];
  const binary: [string, string][] = [];
  for (const [entryKey, content] of contents) {
    if (kind === 'Secret') data.push([entryKey, content.base64]);
    else if (content.text !== undefined) data.push([entryKey, content.text]);
    else binary.push([entryKey, content.base64]);
  }
  const hashed = goJson({
    kind,
    name,
    type: kind === 'Secret' ? (type ?? '') : undefined,
    data: Object.fromEntries(data),
    binaryData: binary.length > 0 ? Object.fromEntries(binary) : undefined,
  });
  return withSuffix(name, sha256(hashed, key));
}

/** A name of the same shape that tells nothing of the content. */
export function revisionName(name: string, revision: string): string {
  return withSuffix(name, sha256(goJson({ name, revision })));
}

/** The name before kubectl, kustomize or this library hashed it. */
export function withoutHash(name: string): string {
  return name.replace(SUFFIX, '');
}

/** Like `selects`, but users write the name that they chose, without a hash or the label of a part. */
export function isNamedBy(selector: string, object: Identity): boolean {
  const names = [object.name, withoutHash(object.name), object.baseName];
  return names.some((name) => name !== undefined && selects(selector, { ...object, name }));
}

/** Such an object is replaced, never edited, so its name alone rolls the pods that read it. */
export function hasHashedName(object: ConfigObject): boolean {
  return object.immutable === true && SUFFIX.test(object.name);
}

function withSuffix(name: string, hex: string): string {
  return `${name}-${hex.slice(0, 10).replace(/[013ae]/g, (digit) => SUBSTITUTES[digit])}`;
}
