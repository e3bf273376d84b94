import { IConstruct } from 'constructs';
import { manifestsOf } from './manifests-of';
import { optionsOf } from './options';
import { Content } from '../data/content';
import { isObject, mapStrings } from '../data/json';
import { CHECKSUM_FORMATS, checksumName, isOwnChecksum } from '../kubernetes/objects/annotations';
import { readConfigObject } from '../kubernetes/objects/config-object';
import { hasHashedName, withoutHash } from '../kubernetes/objects/hashed-names';
import { Identity, labelOf, Manifest } from '../kubernetes/objects/manifest';
import { allReferences, readWorkload } from '../kubernetes/objects/workload';
import { LAST_APPLIED } from '../kubernetes/values/limits';
import { MAX_NAME_LENGTH } from '../kubernetes/values/names';
import { MASK } from '../preview/container-preview';
import { counted } from '../text/amounts';
import { describeType, Shape } from '../text/options';

/** Options for `Snapshot.of`. */
export interface SnapshotOptions {
  /**
   * Also mask checksums and the suffixes of hashed names, so that an edit to config changes only its own lines.
   *
   * @default false
   */
  readonly maskChecksums?: boolean;

  /**
   * Show a longer value as its size and digest. Outside the data of ConfigMaps, a single line that could be a name
   * (up to 253 characters) is always shown. The values of a Secret stay masked.
   *
   * @default - every value is shown whole
   */
  readonly maxValueBytes?: number;
}

const SNAPSHOT_OPTIONS: Shape<SnapshotOptions> = { maskChecksums: 'flag', maxValueBytes: 'any' };

/** A checksum that code has copied elsewhere, as into the annotations of a Helm chart. */
const CHECKSUM = new RegExp(`\\b(?:${CHECKSUM_FORMATS.hash}|${CHECKSUM_FORMATS.keyed})[0-9a-f]{32}\\b`, 'g');

/**
 * Manifests for a snapshot test, with every secret value masked.
 */
export class Snapshot {
  /** The manifests of an app or a chart, or an array of parsed ones, as plain objects. */
  public static of(source: IConstruct | unknown[], options: SnapshotOptions = {}): unknown[] {
    const manifests = manifestsOf(source);
    const { maskChecksums, maxValueBytes } = optionsOf(options, SNAPSHOT_OPTIONS, 'Snapshot.of');
    let shown = manifests.map(withSecretsMasked);
    if (maskChecksums) shown = withHashesMasked(shown, hashedObjectsIn(manifests));
    if (maxValueBytes === undefined || maxValueBytes === null) return shown;
    if (!(typeof maxValueBytes === 'number' && maxValueBytes >= 0)) {
      const given = typeof maxValueBytes === 'number' ? maxValueBytes : describeType(maxValueBytes);
      throw new Error(`Snapshot.of: "maxValueBytes" must be a number of 0 or more, not ${given}. Try 1024.`);
    }
    return shown.map((json, index) => withValuesShortened(json, manifests[index], maxValueBytes));
  }

  private constructor() {}
}

function withSecretsMasked({ kind, json }: Manifest): unknown {
  if (kind !== 'Secret') return json;
  const maskAll = (values: unknown): unknown =>
    typeof values === 'object' && values !== null
      ? Object.fromEntries(Object.keys(values).map((key) => [key, MASK]))
      : MASK;
  const masked = Object.entries(json).map(([field, value]) => [
    field,
    field === 'data' || field === 'stringData' ? maskAll(value) : value,
  ]);
  // A Secret exported from a cluster holds a second copy of itself.
  return mapStrings(Object.fromEntries(masked), (text, path) => (path.at(-1) === LAST_APPLIED ? MASK : text));
}

/** A reference counts too, because its object may be in another chart, or be left out in keyless mode. */
function hashedObjectsIn(manifests: readonly Manifest[]): Identity[] {
  const defined = manifests.flatMap((manifest) => readConfigObject(manifest) ?? []);
  const labels = new Set(defined.map(labelOf));
  const elsewhere = manifests
    .flatMap((manifest) => readWorkload(manifest) ?? [])
    .flatMap(allReferences)
    .filter((ref) => !labels.has(labelOf(ref)) && withoutHash(ref.name) !== ref.name);
  return [...defined.filter(hasHashedName), ...elsewhere];
}

function withHashesMasked(documents: readonly unknown[], hashed: readonly Identity[]): unknown[] {
  const masks = new Map<string, string>();
  for (const object of hashed) {
    const masked = `${withoutHash(object.name)}-<hash>`;
    // The name of the annotation that `restartOn` gives may be cut short, and then ends in a hash of its own.
    masks.set(checksumName(object), `checksum/${object.kind.toLowerCase()}-${masked}`).set(object.name, masked);
  }
  const inText = (text: string): string =>
    [...masks].reduce((rest, [name, masked]) => rest.replaceAll(name, masked), text.replace(CHECKSUM, '<checksum>'));
  const inValue = (value: unknown, name = ''): unknown => {
    if (typeof value === 'string') return isOwnChecksum(name, value) ? '<checksum>' : inText(value);
    if (Array.isArray(value)) return value.map((item) => inValue(item));
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [inText(key), inValue(item, key)]));
  };
  return inValue(documents) as unknown[];
}

function withValuesShortened(json: unknown, { kind }: Manifest, maxBytes: number): unknown {
  if (kind === 'Secret') return json;
  return mapStrings(json, (text, [field]) => {
    const isData = kind === 'ConfigMap' && (field === 'data' || field === 'binaryData');
    if (!isData && !text.includes('\n') && text.length <= MAX_NAME_LENGTH) return text;
    const { size, digest } = new Content(isData && field === 'binaryData' ? Buffer.from(text, 'base64') : text);
    return size > maxBytes ? `<${counted(size, 'byte')}, sha256:${digest.slice(0, 16)}>` : text;
  });
}
