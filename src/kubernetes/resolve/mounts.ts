import { Environment, PodContext } from './environment';
import { KeyRead, knownValue, Value, whyUnknown } from './value';
import { VolumeContents, VolumeFile } from './volume-files';
import { cached } from '../../text/groups';
import { Container, Mount, Volume } from '../objects/pod';
import { absolutePath, cleanPath, foldersAbove, pathBelow } from '../values/paths';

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
  /** The path of the nearest mount that it is inside. */
  readonly outerPath?: string;
}

type MountView = Pick<ResolvedMount, 'shape' | 'unplaced'> & { readonly files: Map<string, VolumeFile> };

/**
 * Resolves the mounts of a pod's containers. Each volume is worked out once.
 *
 * @see makeMounts in pkg/kubelet/kubelet_pods.go
 */
export class MountResolver {
  private readonly volumes: ReadonlyMap<string, Volume>;
  private readonly contents = new Map<string, VolumeContents>();
  private readonly displaced: ReadonlySet<string>;

  constructor(private readonly context: PodContext) {
    const { volumes, containers } = context.workload.pod;
    this.volumes = new Map([...volumes].reverse().map((volume) => [volume.name, volume]));
    this.displaced = new Set(containers.flatMap(displacedLinks));
  }

  public resolve(container: Container, environment: Environment): ResolvedMount[] {
    const paths = container.mounts.map((mount) => absolutePath(mount.mountPath));
    const taken = new Set(paths);
    const outerPaths = paths.map((path) =>
      [...foldersAbove(path), '/'].find((folder) => folder !== path && taken.has(folder)),
    );
    const holdInnerMounts = new Set(outerPaths);

    return container.mounts.map((mount, index) => {
      const path = paths[index];
      const source = this.volumes.get(mount.volume);
      const selection = mount.subPathExpr
        ? environment.expand(mount.subPathExpr, mount.at.get('subPathExpr'))
        : mount.subPath
          ? knownValue(mount.subPath)
          : undefined;
      const volume = source ?? { name: mount.volume, at: mount.at };
      const contents = cached(this.contents, mount.volume, () => new VolumeContents(this.context, volume));
      const view: MountView = source?.fileSources
        ? this.viewOf(mount.volume, contents, path, selection)
        : { shape: 'unknown', files: new Map(), unplaced: [] };

      // A deeper mount, of any kind of volume, hides what is under it.
      for (const file of holdInnerMounts.has(path) ? view.files.keys() : []) {
        const isCovered = [file, ...foldersAbove(file)].some((cover) => cover.length > path.length && taken.has(cover));
        if (isCovered) view.files.delete(file);
      }
      return { path, source, selection, contents, outerPath: outerPaths[index], ...mount, ...view };
    });
  }

  private viewOf(volume: string, contents: VolumeContents, mountPath: string, selection: Value | undefined): MountView {
    const { openSources } = contents;
    const files = new Map<string, VolumeFile>();
    if (selection?.unknown) return { shape: 'unknown', files, unplaced: readsOfVolume(contents) };

    // `..data` is the link through which the kubelet swaps a volume's files.
    const chosen = cleanPath(selection?.text ?? '');
    const root = chosen.replace(/^\.\.data(\/|$)/, '');
    const isDisplaced = (path: string): boolean =>
      this.displaced.size > 0 && root === chosen && this.displaced.has(`${volume}/${path.split('/', 1)[0]}`);
    const prefix = mountPath === '/' ? mountPath : `${mountPath}/`;
    const paths = contents.pathsAt(root);
    for (const path of paths) {
      const rest = pathBelow(root, path)!;
      if (!isDisplaced(path)) files.set(rest === '' ? mountPath : prefix + rest, contents.files.get(path)!);
    }
    if (root === '') return { shape: 'directory', files, unplaced: openSources };
    if (paths.length > 0) return { shape: paths[0] === root ? 'file' : 'directory', files, unplaced: [] };
    if (openSources.length === 0) return { shape: contents.mayHold(root) ? 'unknown' : 'nothing', files, unplaced: [] };
    if (openSources.length > 1 || selection?.secret) return { shape: 'unknown', files, unplaced: openSources };

    const { object } = openSources[0];
    files.set(mountPath, { source: { object, key: root }, unknown: whyUnknown(object), mode: contents.mode });
    return { shape: 'file', files, unplaced: [] };
  }
}

/** A mount without `subPath` follows the volume. One with it keeps what it got at the start. */
export function updatesInPlace(mount: ResolvedMount): boolean {
  return mount.selection === undefined;
}

/**
 * A `subPath` that is a folder binds one version of that folder. Any update of the volume deletes that version, and
 * leaves the container with an empty folder, so every key of the volume counts.
 *
 * @see AtomicWriter.Write in pkg/volume/util/atomic_writer.go
 */
export function readsOf(mount: ResolvedMount): KeyRead[] {
  const bindsFolder = mount.shape === 'directory' && cleanPath(mount.selection?.text ?? '') !== '';
  return bindsFolder ? readsOfVolume(mount.contents) : [...keysOf(mount.files), ...mount.unplaced];
}

/**
 * The top-level names of volumes, as `volume/name`, that are real folders and not links to the volume's files. The
 * kubelet makes such a folder for each mount inside another, and every container of the pod then sees it.
 *
 * @see getNestedMountpoints in pkg/volume/util/nested_volumes.go, and createUserVisibleFiles in atomic_writer.go
 */
function displacedLinks({ mounts }: Container): string[] {
  if (mounts.length < 2) return [];
  const volumesAt = new Map(mounts.map((mount) => [absolutePath(mount.mountPath), mount.volume]));
  return [...volumesAt.keys()].flatMap((path) => {
    const outer = foldersAbove(path).find((folder) => volumesAt.has(folder));
    return outer === undefined ? [] : `${volumesAt.get(outer)}/${pathBelow(outer, path)!.split('/', 1)[0]}`;
  });
}

function readsOfVolume({ files, openSources }: VolumeContents): KeyRead[] {
  return [...keysOf(files), ...openSources];
}

function keysOf(files: ReadonlyMap<string, VolumeFile>): KeyRead[] {
  const reads: KeyRead[] = [];
  for (const top of files.values()) {
    for (let file: VolumeFile | undefined = top; file; file = file.fallback) {
      if (typeof file.source !== 'string') reads.push(file.source);
    }
  }
  return reads;
}
