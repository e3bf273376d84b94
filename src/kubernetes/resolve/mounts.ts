import { Environment, PodContext } from './environment';
import { KeyRead, knownValue, Value, whyUnknown } from './value';
import { VolumeContents, volumeContents, VolumeFile } from './volume-files';
import { DEFAULT_MODE, effectiveMode } from '../modes';
import { absolutePath, cleanPath, pathBelow } from '../paths';
import { Container, Mount, Volume } from '../pod';

export interface ResolvedMount extends Mount {
  /** Where it is in the container: absolute and clean. */
  readonly path: string;
  /** Absent if the pod lists no volume of that name. */
  readonly source?: Volume;
  /** The `subPath`, or the expanded `subPathExpr`. */
  readonly selection?: Value;
  /** What is mounted. `unknown` covers every volume whose files do not come from the API. */
  readonly shape: 'directory' | 'file' | 'nothing' | 'unknown';
  /** Everything in the volume, whether or not this mount shows it. */
  readonly contents: VolumeContents;
  /** What the container sees through this mount, by absolute path. */
  readonly files: ReadonlyMap<string, VolumeFile>;
  /** What may reach the container too, at paths that are not known. */
  readonly unplaced: readonly KeyRead[];
}

type MountView = Pick<ResolvedMount, 'shape' | 'unplaced'> & { readonly files: Map<string, VolumeFile> };

export function resolveMounts(context: PodContext, container: Container, environment: Environment): ResolvedMount[] {
  const paths = container.mounts.map((mount) => absolutePath(mount.mountPath));
  return container.mounts.map((mount, index) => {
    const path = paths[index];
    const source = context.workload.pod.volumes.find((volume) => volume.name === mount.volume);
    const selection = mount.subPathExpr
      ? environment.expand(mount.subPathExpr, mount.at.get('subPathExpr'))
      : mount.subPath
        ? knownValue(mount.subPath)
        : undefined;
    const contents = source ? volumeContents(context, container, source) : { files: new Map(), openSources: [] };
    const view: MountView = source?.fileSources
      ? viewOf(contents, path, selection, effectiveMode(source.defaultMode ?? DEFAULT_MODE, container.owner))
      : { shape: 'unknown', files: new Map(), unplaced: [] };

    // A deeper mount, of any kind of volume, hides what is under it.
    for (const cover of paths.filter((other) => pathBelow(path, other))) {
      for (const file of view.files.keys()) if (pathBelow(cover, file) !== undefined) view.files.delete(file);
    }
    return { ...mount, ...view, path, source, selection, contents };
  });
}

/** A mount without `subPath` follows the volume. One with it keeps what it got at the start. */
export function updatesInPlace(mount: ResolvedMount): boolean {
  return mount.selection === undefined;
}

export function readsOf(mount: ResolvedMount): KeyRead[] {
  return [...keysOf(mount.files), ...mount.unplaced];
}

function viewOf(contents: VolumeContents, mountPath: string, selection: Value | undefined, mode: number): MountView {
  const { openSources } = contents;
  const files = new Map<string, VolumeFile>();
  if (selection?.unknown) return { shape: 'unknown', files, unplaced: [...keysOf(contents.files), ...openSources] };

  // `..data` is the link through which the kubelet swaps a volume's files.
  const root = cleanPath(selection?.text ?? '').replace(/^\.\.data(\/|$)/, '');
  const prefix = mountPath === '/' ? mountPath : `${mountPath}/`;
  for (const [path, file] of contents.files) {
    const rest = pathBelow(root, path);
    if (rest !== undefined) files.set(rest === '' ? mountPath : prefix + rest, file);
  }
  if (root === '') return { shape: 'directory', files, unplaced: openSources };
  if (files.size > 0) return { shape: files.has(mountPath) ? 'file' : 'directory', files, unplaced: [] };
  if (openSources.length === 0) return { shape: 'nothing', files, unplaced: [] };
  if (openSources.length > 1 || selection?.secret) return { shape: 'unknown', files, unplaced: openSources };

  const { object } = openSources[0];
  files.set(mountPath, { source: { object, key: root }, unknown: whyUnknown(object), mode });
  return { shape: 'file', files, unplaced: [] };
}

function keysOf(files: ReadonlyMap<string, VolumeFile>): KeyRead[] {
  return [...files.values()].flatMap(({ source }) => (typeof source === 'string' ? [] : [source]));
}
