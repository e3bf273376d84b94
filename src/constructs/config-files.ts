import { checkedOptions } from './arguments';
import { isObject } from '../data/json';
import { dnsLabelFault } from '../kubernetes/values/names';
import { cleanPath, pathBelow } from '../kubernetes/values/paths';
import { ConfigStore } from '../store/config-store';
import { errorAt } from '../store/place';
import { Shape } from '../text/options';
import { quote } from '../text/printable';
import { withRule } from '../text/rule-name';
import { suggest } from '../text/suggestion';
import { requireDistinctPaths, requireMode } from '../wiring/mount-rules';
import { MountPlan, PlannedFile, volumeSource, wholeConfig } from '../wiring/volumes';

/** Where one key goes in a mount, and its mode. */
export interface FileItem {
  /**
   * The path below the mount.
   *
   * @default - the key's own name
   */
  readonly path?: string;

  /**
   * The file's mode, such as `0o400`.
   *
   * @default - `defaultMode`
   */
  readonly mode?: number;
}

/** Options for `files()`. */
export interface FilesOptions {
  /**
   * The keys to mount, each with its path, or with a path and a mode.
   *
   * @default - every key, under its own name
   */
  readonly items?: { [key: string]: string | FileItem };

  /**
   * The mode of the files that have none of their own. An executable file may also be run by whoever may read it.
   *
   * @default 0o644
   */
  readonly defaultMode?: number;

  /**
   * Whether the container starts without them if the object or a listed key is missing.
   *
   * @default false
   */
  readonly optional?: boolean;

  /**
   * Keep these files out of the checksum, for an app that reloads them by itself.
   *
   * @default false
   */
  readonly live?: boolean;

  /**
   * Mount only this folder or file of the tree.
   *
   * @default - the whole tree
   */
  readonly subPath?: string;
}

export const FILES_OPTIONS: Shape<FilesOptions> = {
  items: 'any',
  defaultMode: 'any',
  optional: 'flag',
  live: 'flag',
  subPath: 'text',
};
const FILE_ITEM: Shape<FileItem> = { path: 'any', mode: 'any' };

/**
 * The files of a config, for `mounts`.
 */
export class ConfigFiles {
  /** @internal */
  public static _of(store: ConfigStore, options: FilesOptions): ConfigFiles {
    const { items, defaultMode, optional = false, live = false, subPath } = options;
    requireMode(store.owner, defaultMode);
    if (live && subPath !== undefined) {
      throw errorAt(
        store.owner,
        withRule(
          'invalid-live-mount',
          '"live" cannot go with "subPath": the kubelet never updates a subPath mount. Drop one of them.',
        ),
      );
    }
    if (live && store.traits.immutable) {
      const why = store.traits.hashed ? 'a config with a hashed name is immutable' : 'the config is immutable';
      throw errorAt(
        store.owner,
        withRule(
          'invalid-live-mount',
          `its files cannot be live: ${why}, so it never changes in place. Drop one of the two.`,
        ),
      );
    }

    const all = items === undefined ? wholeConfig(store) : chosenItems(store, items, optional);
    const files = subPath === undefined ? all : filesBelowSubPath(store, all, String(subPath));
    const whole = items === undefined && files.length === all.length;
    return new ConfigFiles({
      selections: [{ store, files, whole, optional, defaultMode }],
      defaultMode,
      subPath,
      live,
    });
  }

  private constructor(private readonly plan: MountPlan) {}

  /**
   * The files as a plain Kubernetes volume, with their items, modes and parts, for Helm values and custom resources.
   * A `subPath` and `live` belong to the mount and the workload, so they are not in it.
   *
   * @param name the volume's name, which its mounts refer to
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  public toVolume(name: string): any {
    const [{ store }] = this.plan.selections;
    const fault = typeof name === 'string' ? dnsLabelFault(name, 'volume name') : 'a volume name is a string';
    if (fault) {
      throw errorAt(store.owner, withRule('invalid-name', `toVolume(${quote(String(name))}): ${fault}. Correct it.`));
    }
    return { name, ...volumeSource(this.plan, '', (part) => store.handOutName(part)) };
  }

  /** @internal */
  public get _plan(): MountPlan {
    return this.plan;
  }
}

function chosenItems(store: ConfigStore, items: NonNullable<FilesOptions['items']>, optional: boolean): PlannedFile[] {
  if (!isObject(items) || Object.keys(items).length === 0) {
    throw errorAt(
      store.owner,
      `"items" must map at least one key to its path, as in { 'a.conf': 'a.conf' }. Leave it out to mount every key.`,
    );
  }
  const files = Object.entries(items).map(([name, item]) => {
    const { path = name, mode }: FileItem = isObject(item)
      ? checkedOptions<FileItem>(store.owner, item, FILE_ITEM, `item ${quote(name)}`)
      : { path: item as string };
    requireMode(store.owner, mode);
    return { location: store.locate(name, optional), path, mode };
  });
  requireDistinctPaths(
    store.owner,
    files.map(({ path, location }) => [path, `key ${quote(location.name)}`]),
  );
  return files;
}

/** Files outside the `subPath` stay out of the volume, so that adding one restarts nothing. */
function filesBelowSubPath(store: ConfigStore, files: readonly PlannedFile[], subPath: string): PlannedFile[] {
  const shown = files.filter(({ path }) => pathBelow(cleanPath(subPath), cleanPath(path)) !== undefined);
  if (shown.length > 0 || (files.length === 0 && !store.traits.keysKnown)) return shown;
  const choices = new Set(files.flatMap(({ path }) => [path.replace(/\/[^/]*$/, ''), path]));
  throw errorAt(
    store.owner,
    withRule('missing-subpath', `there is no file at subPath ${quote(subPath)}. ${suggest(subPath, choices)}`),
  );
}
