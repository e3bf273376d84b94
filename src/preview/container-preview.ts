import { CHECKSUM_FORMATS, checksumName, isOwnChecksum } from '../kubernetes/objects/annotations';
import { ConfigObject, describeObject } from '../kubernetes/objects/config-object';
import { hasHashedName } from '../kubernetes/objects/hashed-names';
import { labelOf } from '../kubernetes/objects/manifest';
import { referencesOf } from '../kubernetes/objects/pod';
import { podAnnotationsOf, Workload } from '../kubernetes/objects/workload';
import { describeSource, isSkipped, Variable } from '../kubernetes/resolve/environment';
import { ResolvedMount, updatesInPlace } from '../kubernetes/resolve/mounts';
import { ResolvedContainer, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { UNKNOWN_TEXT, Value, whyUnknown } from '../kubernetes/resolve/value';
import { VolumeFile } from '../kubernetes/resolve/volume-files';
import { formatMode } from '../kubernetes/values/modes';
import { sortedBy } from '../text/order';
import { quote } from '../text/printable';

/** One variable of a container. */
export interface VariablePreview {
  /**
   * Its final value. `<secret>` if it comes from a Secret and is not revealed.
   *
   * @default - it is unknown
   */
  readonly value?: string;

  /** The object and key, with the source file and line where known. */
  readonly origin: string;

  /** The origins of the values that it replaced, the latest first. */
  readonly overrode: string[];

  /** Whether any of it comes from a Secret. */
  readonly secret: boolean;

  /**
   * Why it cannot be known offline.
   *
   * @default - it is known
   */
  readonly unknown?: string;

  /**
   * For a value that is partly known: its text, with `<unknown>` for the rest.
   *
   * @default - none
   */
  readonly partial?: string;

  /**
   * How the cluster may make it differ.
   *
   * @default - it is certain
   */
  readonly caveat?: string;
}

/** One file that a container gets from a config volume. */
export interface FilePreview {
  /**
   * Its text. `<secret>` if it comes from a Secret and is not revealed.
   *
   * @default - it is binary or unknown
   */
  readonly content?: string;

  /**
   * Its bytes, if they are not UTF-8.
   *
   * @default - it is text or unknown
   */
  readonly base64?: string;

  /** Its mode in octal, such as `0644`, with `fsGroup` counted. */
  readonly mode: string;

  /** The object and key, with the source file where known. */
  readonly origin: string;

  /** Whether the kubelet updates it in a running container. */
  readonly live: boolean;

  /**
   * Whether an edit to it restarts the pod, by a checksum or a hashed name.
   *
   * @default false
   */
  readonly restarts?: boolean;

  /** Whether it comes from a Secret. */
  readonly secret: boolean;

  /**
   * Why its content cannot be known offline.
   *
   * @default - it is known
   */
  readonly unknown?: string;

  /**
   * How the cluster may make it differ.
   *
   * @default - it is certain
   */
  readonly caveat?: string;
}

/** What one container gets. */
export interface ContainerPreview {
  /** The workload, as `Kind/name`. */
  readonly workload: string;

  /**
   * The workload's namespace.
   *
   * @default - it has none
   */
  readonly namespace?: string;

  /** The container's name. */
  readonly name: string;

  /** Whether it is an init container. */
  readonly init: boolean;

  /** `command`, then `args`, after `$(VAR)` expansion. */
  readonly argv: string[];

  /** Whether it has no `command`, so that the image's entry point, which is unknown, comes before `argv`. */
  readonly usesImageEntrypoint: boolean;

  /** Its variables, by name. */
  readonly env: { [name: string]: VariablePreview };

  /** Its files, by absolute path. */
  readonly files: { [path: string]: FilePreview };

  /** What else it may get, which cannot be listed offline. */
  readonly unknown: string[];
}

export const MASK = '<secret>';

// Registered, because the jest entry point has its own copy of this module.
const REVEAL = Symbol.for('cdk8s-podconfig.reveal');

export function previewContainers(resolved: ResolvedWorkload, reveal: boolean): ContainerPreview[] {
  return resolved.containers.map((container) => {
    const value = (): ContainerPreview => previewContainer(resolved, container, true);
    return Object.defineProperty(previewContainer(resolved, container, reveal), REVEAL, { value });
  });
}

/** Lets a matcher compare a secret that the preview itself does not hold. */
export function revealed(preview: ContainerPreview): ContainerPreview {
  return (preview as { [REVEAL]?: () => ContainerPreview })[REVEAL]?.() ?? preview;
}

export function previewContainer(
  resolved: ResolvedWorkload,
  container: ResolvedContainer,
  reveal: boolean,
): ContainerPreview {
  const { spec, environment, argv, mounts } = container;
  const show = (value: Value): string => (value.secret && !reveal ? MASK : value.text);
  const files = mounts.flatMap((mount) =>
    [...mount.files].map(([path, file]) => [path, previewFile(resolved, file, mount, reveal)] as const),
  );
  const variables = sortedBy(environment.variables.values(), ({ name }) => name);
  return {
    workload: labelOf(resolved.workload),
    namespace: resolved.workload.namespace,
    name: spec.name,
    init: spec.role === 'init' || spec.role === 'sidecar',
    argv: argv.map(show),
    usesImageEntrypoint: spec.command.length === 0,
    env: Object.fromEntries(variables.map((variable) => [variable.name, previewVariable(variable, show)])),
    files: Object.fromEntries(sortedBy(files, ([path]) => path)),
    unknown: unlisted(resolved, container),
  };
}

function previewVariable(variable: Variable, show: (value: Value) => string): VariablePreview {
  const { value, source, unlessSetBy } = variable;
  const overrode: string[] = [];
  for (let earlier = variable.overrode; earlier; earlier = earlier.overrode) {
    overrode.push(describeSource(earlier.source));
  }
  const expandedFrom =
    typeof source === 'string' && value.reads.length > 0
      ? `, with ${value.reads.map(describeSource).join(' and ')}`
      : '';
  return {
    ...(value.unknown ? { unknown: value.unknown } : { value: show(value) }),
    ...(value.unknown && value.text !== UNKNOWN_TEXT && { partial: show(value) }),
    ...(unlessSetBy && { caveat: `${unlessSetBy.map(describeObject).join(' or ')} may override it` }),
    origin: describeSource(source) + expandedFrom,
    overrode,
    secret: value.secret || (typeof source !== 'string' && source.object.kind === 'Secret'),
  };
}

function previewFile(
  { workload }: ResolvedWorkload,
  { source, content, unknown, caveat, mode }: VolumeFile,
  mount: ResolvedMount,
  reveal: boolean,
): FilePreview {
  const object = typeof source === 'string' ? undefined : source.object;
  const secret = object?.kind === 'Secret';
  const text = secret && !reveal ? MASK : content?.text;
  return {
    ...(!content ? { unknown } : text === undefined ? { base64: content.base64 } : { content: text }),
    ...(caveat && { caveat }),
    mode: formatMode(mode),
    // When a secret value picks the `subPathExpr`, the chosen key reveals that value, so mask the key.
    origin: mount.selection?.secret && !reveal && object ? describeObject(object) : describeSource(source),
    live: updatesInPlace(mount) && !object?.immutable,
    ...(object && restartsFor(workload, object, mount) && { restarts: true }),
    secret,
  };
}

function restartsFor(workload: Workload, object: ConfigObject, mount: ResolvedMount): boolean {
  if (hasHashedName(object)) return workload.podKind.onUpdate === 'rolls';
  const name = checksumName(object);
  const checksum = podAnnotationsOf(workload)[name];
  const isLive = updatesInPlace(mount) && workload.liveVolumes.includes(mount.volume);
  // A checksum that is a revision does not follow edits.
  return !isLive && isOwnChecksum(name, checksum) && !checksum.startsWith(CHECKSUM_FORMATS.revision);
}

function unlisted(resolved: ResolvedWorkload, { spec, environment, mounts }: ResolvedContainer): string[] {
  const skipped = referencesOf(resolved.workload.pod, [spec]).filter((ref) => isSkipped(ref, resolved.objectOf(ref)));
  const notes = [
    ...environment.openSources.map(
      ({ prefix, read: { object } }) =>
        `the variables${prefix && ` ${prefix}*`} from ${describeObject(object)}: ${whyUnknown(object)}`,
    ),
    ...mounts.flatMap(({ path, unplaced, selection }) =>
      unplaced.map(
        ({ object }) =>
          `the files at ${quote(path)} from ${describeObject(object)}: ${selection?.unknown ? 'its subPathExpr is unknown' : whyUnknown(object)}`,
      ),
    ),
    ...skipped.map((ref) => `whatever the optional ${describeObject(ref)} holds, if the cluster has one`),
  ];
  return [...new Set(notes)];
}
