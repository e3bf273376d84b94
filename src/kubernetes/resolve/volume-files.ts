import { podFieldCaveat, podFieldName, podFieldValue } from './downward';
import { isSkipped, PodContext } from './environment';
import { KeyRead, whyUnknown } from './value';
import { Content } from '../../data/content';
import { cached } from '../../text/groups';
import { describeObject } from '../objects/config-object';
import { FileSource, Item, PodField, Volume } from '../objects/pod';
import { clusterFileMode, DEFAULT_MODE, effectiveMode } from '../values/modes';
import { cleanPath, foldersAbove } from '../values/paths';

export interface VolumeFile {
  /** The key that it is a copy of, or words for any other source. */
  readonly source: Required<KeyRead> | string;
  readonly content?: Content;
  /** Why there is no content to show. */
  readonly unknown?: string;
  readonly caveat?: string;
  /** With `fsGroup` counted. */
  readonly mode: number;
  /** The earlier file at its path, which stays if this one is optional and turns out to be absent. */
  readonly fallback?: VolumeFile;
}

const CLUSTER_FILES = {
  token: 'a service account token',
  'trust-bundle': 'a cluster trust bundle',
  certificate: 'a pod certificate',
};

/**
 * The files that the kubelet writes into a volume. On a shared path, the later source wins.
 *
 * @see MakePayload in pkg/volume/configmap and pkg/volume/secret, and collectData in pkg/volume/projected
 */
export class VolumeContents {
  /** By path inside the volume. */
  public readonly files = new Map<string, VolumeFile>();
  /** Objects that add files of unknown names. */
  public readonly openSources: KeyRead[] = [];

  /** The mode of a file that has none of its own, with `fsGroup` counted. */
  public readonly mode: number;
  private lacksOptionalObject = false;
  private readonly possibleFiles: string[] = [];
  private byFolder?: Map<string, string[]>;

  constructor(
    private readonly context: PodContext,
    private readonly volume: Volume,
  ) {
    this.mode = this.modeOf(undefined);
    for (const source of volume.fileSources ?? []) {
      if (source.type === 'object') this.addObject(source);
      else if (source.type === 'downward') source.items.forEach((item) => this.addField(item));
      else source.items.forEach(({ path }) => this.addClusterFile(source.type, path));
    }
  }

  /** Whether a cluster may have a file there, although the manifests show none: it may have an optional object. */
  public mayHold(path: string): boolean {
    return this.lacksOptionalObject || this.possibleFiles.includes(path);
  }

  /** The paths of the files at or below `root`. They are indexed, because a pod may have thousands of subPath mounts. */
  public pathsAt(root: string): readonly string[] {
    if (root === '') return [...this.files.keys()];
    if (this.files.has(root)) return [root];
    if (!this.byFolder) {
      this.byFolder = new Map();
      for (const path of this.files.keys()) {
        for (const folder of foldersAbove(path)) cached(this.byFolder, folder, () => []).push(path);
      }
    }
    return this.byFolder.get(root) ?? [];
  }

  private addObject({ ref, items }: Extract<FileSource, { type: 'object' }>): void {
    const object = this.context.objectOf(ref);
    if (isSkipped(ref, object)) {
      this.lacksOptionalObject = true;
      return;
    }
    const add = (key: string, path: string, mode?: number): void => {
      const content = object.entries.get(key)?.content;
      const unknown = content ? undefined : whyUnknown(object, key);
      const fallback = ref.optional && !object.entries.has(key) ? this.files.get(path) : undefined;
      this.files.set(path, { source: { object, key }, content, unknown, fallback, mode: this.modeOf(mode) });
    };
    for (const { key, path, mode } of items) {
      if (object.entries.has(key) || !(ref.optional && object.keysKnown)) add(key, cleanPath(path), mode);
    }
    if (items.length > 0) return;

    this.possibleFiles.push(...(object.possibleKeys ?? []));
    if (!object.keysKnown) {
      this.openSources.push({ object });
      for (const [path, file] of this.files) {
        if (!path.includes('/')) this.files.set(path, { ...file, caveat: `${describeObject(object)} may replace it` });
      }
    }
    for (const key of object.entries.keys()) add(key, key);
  }

  private addField({ path, mode, field }: Item & { readonly field?: PodField }): void {
    if (field === undefined) return;
    const { text, unknown } = podFieldValue(field, this.context.workload);
    this.files.set(cleanPath(path), {
      source: `the downward API, ${podFieldName(field)}`,
      ...(unknown ? { unknown } : { content: new Content(text), caveat: podFieldCaveat(field) }),
      mode: this.modeOf(mode),
    });
  }

  private addClusterFile(type: keyof typeof CLUSTER_FILES, path: string): void {
    const owners = this.context.workload.pod.containers.map(({ owner }) => owner);
    this.files.set(cleanPath(path), {
      source: CLUSTER_FILES[type],
      unknown: 'the cluster provides it',
      mode: this.modeOf(clusterFileMode(this.volume.defaultMode ?? DEFAULT_MODE, owners)),
    });
  }

  private modeOf(mode: number | undefined): number {
    const [container] = this.context.workload.pod.containers;
    return effectiveMode(mode ?? this.volume.defaultMode ?? DEFAULT_MODE, container.owner);
  }
}
