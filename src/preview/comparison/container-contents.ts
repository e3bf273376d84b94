import { describeObject } from '../../kubernetes/objects/config-object';
import { isSkipped, Variable } from '../../kubernetes/resolve/environment';
import { ResolvedContainer, ResolvedWorkload } from '../../kubernetes/resolve/resolver';
import { KeyRead, whyUnknown } from '../../kubernetes/resolve/value';
import { pathBelow } from '../../kubernetes/values/paths';
import { maskCredentials } from '../../text/credentials';
import { quote } from '../../text/printable';
import { ContainerPreview, MASK, revealed } from '../container-preview';

/** A variable, a file or the arguments, as one container has them. */
export interface Item {
  /** The real value, which must not be shown as it is. For binary content it is base64. Absent if it is not known. */
  readonly value?: string;
  /** The value without its credentials, where its text alone does not show them. */
  readonly masked?: string;
  readonly isBinary?: boolean;
  readonly isSecret: boolean;
  readonly mode?: string;
  readonly origin: string;
  /** Why the value is not known. */
  readonly unknown?: string;
  /** Whether the cluster sets it, as it does a pod's IP, so that its origin is all there is to compare. */
  readonly isFromCluster?: boolean;
  /** Why the container may get nothing here after all, as for an optional key of an object whose keys are not known. */
  readonly whyMayBeAbsent?: string;
}

/** The variables or the files of one container. */
export interface Contents {
  readonly items: ReadonlyMap<string, Item>;
  /** For a name that is not among the items: why the container may get it all the same. */
  whyMayHave(name: string): string | undefined;
}

export function variablesOf(
  { objectOf }: ResolvedWorkload,
  { spec, environment }: ResolvedContainer,
  preview: ContainerPreview,
): Contents {
  const optionalKeys = spec.env.flatMap(({ name, sources: [source] = [] }) =>
    source?.type === 'key' && source.ref.optional ? { name, ref: source.ref } : [],
  );
  const { env } = revealed(preview);
  const variables = [...environment.variables.values()].filter(
    (variable) => !isMissingKey(variable.source) && !carriesArgument(variable),
  );
  const items = variables.map(({ name, source, overrode, value: { reads } }): [string, Item] => {
    const { value, partial, secret, origin, unknown } = env[name];
    const isFromCluster = isAlikeInCluster(source) && reads.length === 0;
    const mayBeAbsent = !overrode && isOpenKey(source) && optionalKeys.some((key) => key.name === name);
    const known = value ?? (isFromCluster ? partial : undefined);
    return [
      name,
      {
        value: known,
        isSecret: secret,
        origin,
        unknown,
        isFromCluster,
        whyMayBeAbsent: mayBeAbsent ? `it is optional, and ${unknown}` : undefined,
      },
    ];
  });
  return {
    items: new Map(items),
    whyMayHave(name) {
      // A variable that names a key which is not there stops the pod, whatever else might have set it.
      if (environment.variables.has(name)) return undefined;
      const open = environment.openSources.find(({ prefix }) => name.startsWith(prefix))?.read.object;
      const skipped = [
        ...spec.envFrom.flatMap(({ prefix, refs }) => (name.startsWith(prefix) ? refs : [])),
        ...optionalKeys.flatMap((key) => (key.name === name ? key.ref : [])),
      ].find((ref) => isSkipped(ref, objectOf(ref)));
      const object = open ?? (skipped && objectOf(skipped));
      return object && `${describeObject(object)} may set it: ${whyUnknown(object)}`;
    },
  };
}

export function filesOf({ mounts }: ResolvedContainer, preview: ContainerPreview): Contents {
  const { files } = revealed(preview);
  const items = mounts.flatMap((mount) =>
    [...mount.files].flatMap(([path, { source, fallback }]): [string, Item][] => {
      if (isMissingKey(source)) return [];
      const { content, base64, mode, secret, unknown } = files[path];
      const isOptional = mount.source?.fileSources?.some((each) => each.type === 'object' && each.ref.optional);
      const item = {
        value: content ?? base64,
        isBinary: base64 !== undefined,
        isSecret: secret,
        mode,
        origin: preview.files[path].origin,
        unknown,
        isFromCluster: isAlikeInCluster(source),
        whyMayBeAbsent: isOptional && !fallback && isOpenKey(source) ? `it is optional, and ${unknown}` : undefined,
      };
      return [[path, item]];
    }),
  );
  // Nothing is known of a volume of another kind, such as a CSI driver's, except that it is there.
  const volumes = mounts
    .filter(({ source }) => !source?.fileSources)
    .map(({ path, volume }): [string, Item] => {
      const unknown = `the volume ${quote(volume)} is mounted here, and the manifests do not show its files`;
      return [path, { isSecret: false, origin: 'a volume', unknown, isFromCluster: true, whyMayBeAbsent: unknown }];
    });
  return {
    items: new Map([...volumes, ...items]),
    whyMayHave(path) {
      const [mount] = mounts
        .filter((each) => pathBelow(each.path, path) !== undefined)
        .sort((a, b) => b.path.length - a.path.length);
      if (!mount || mount.files.has(path)) return undefined;
      const [open] = mount.unplaced;
      if (open) return `${describeObject(open.object)} may hold it: ${whyUnknown(open.object)}`;
      const isOpen = mount.shape === 'unknown' || mount.contents.mayHold(pathBelow(mount.path, path)!);
      return isOpen ? `the volume ${quote(mount.volume)} may hold it` : undefined;
    },
  };
}

/** The command and its arguments, as one line. */
export function argumentsOf({ argv, spec }: ResolvedContainer): Item {
  const open = argv.find(({ unknown, reads }) => unknown && reads.length > 0);
  const words = [...(spec.command.length === 0 ? ['<entrypoint>'] : []), ...argv.map(({ text }) => text)];
  const asLine = (texts: string[]): string =>
    texts.map((text) => (/^[\w@%+=:,./<>-]+$/.test(text) ? text : quote(text))).join(' ');
  return {
    value: open ? undefined : asLine(words),
    // The word before a value may be its name, as in `--password VALUE`.
    masked: asLine(words.map((word, index) => maskCredentials(words[index - 1] ?? '', word, MASK))),
    isSecret: argv.some(({ secret }) => secret),
    origin: 'the pod spec',
    unknown: open?.unknown,
  };
}

/** Labels, annotations and resources also depend on the rest of the manifest, so one origin does not mean one value. */
function isAlikeInCluster(source: KeyRead | string): boolean {
  return typeof source === 'string' && !/metadata\.(labels|annotations)$|(limits|requests)\./.test(source);
}

function isMissingKey(source: KeyRead | string): boolean {
  return typeof source !== 'string' && source.object.keysKnown && !source.object.entries.has(source.key!);
}

function isOpenKey(source: KeyRead | string): boolean {
  return typeof source !== 'string' && !source.object.keysKnown && !source.object.entries.has(source.key!);
}

/** The library makes such a variable to put a key into other text. Its name holds a hash of the config's name. */
function carriesArgument({ name, source, viaEnvFrom }: Variable): boolean {
  return !viaEnvFrom && typeof source !== 'string' && /^CONFIG_\w+_[0-9A-F]{8}$/.test(name);
}
