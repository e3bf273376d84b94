import { podFieldCaveat, podFieldName, podFieldValue } from './downward';
import { isSkipped, PodContext } from './environment';
import { KeyRead, whyUnknown } from './value';
import { Content } from '../content';
import { DEFAULT_MODE, effectiveMode, tokenMode } from '../modes';
import { cleanPath } from '../paths';
import { Container, FileSource, Volume } from '../pod';

export interface VolumeFile {
  /** The key that it is a copy of, or words for any other source. */
  readonly source: Required<KeyRead> | string;
  readonly content?: Content;
  /** Why there is no content to show. */
  readonly unknown?: string;
  readonly caveat?: string;
  /** With `fsGroup` counted. */
  readonly mode: number;
}

export interface VolumeContents {
  /** By path inside the volume. */
  readonly files: ReadonlyMap<string, VolumeFile>;
  /** Objects that add files of unknown names. */
  readonly openSources: readonly KeyRead[];
}

/** The files that the kubelet writes into a volume. On a shared path, the later source wins. */
export function volumeContents(context: PodContext, container: Container, volume: Volume): VolumeContents {
  const files = new Map<string, VolumeFile>();
  const openSources: KeyRead[] = [];
  const defaultMode = volume.defaultMode ?? DEFAULT_MODE;
  const modeOf = (mode: number | undefined): number => effectiveMode(mode ?? defaultMode, container.owner);

  const addObject = ({ ref, items }: Extract<FileSource, { type: 'object' }>): void => {
    const object = context.objectOf(ref);
    if (isSkipped(ref, object)) return;
    const add = (key: string, path: string, mode?: number): void => {
      const content = object.entries.get(key)?.content;
      const unknown = content ? undefined : whyUnknown(object, key);
      files.set(path, { source: { object, key }, content, unknown, mode: modeOf(mode) });
    };
    for (const { key, path, mode } of items) {
      if (object.entries.has(key) || !(ref.optional && object.keysKnown)) add(key, cleanPath(path), mode);
    }
    if (items.length > 0) return;
    for (const key of object.entries.keys()) add(key, key);
    if (!object.keysKnown) openSources.push({ object });
  };

  for (const fileSource of volume.fileSources ?? []) {
    if (fileSource.type === 'object') {
      addObject(fileSource);
    } else if (fileSource.type === 'downward') {
      for (const { path, mode, field } of fileSource.items) {
        if (field === undefined) continue;
        const { text, unknown } = podFieldValue(field, context.workload, container);
        files.set(cleanPath(path), {
          source: `the downward API, ${podFieldName(field)}`,
          ...(unknown ? { unknown } : { content: new Content(text), caveat: podFieldCaveat(field) }),
          mode: modeOf(mode),
        });
      }
    } else {
      const isToken = fileSource.type === 'token';
      files.set(cleanPath(fileSource.items[0].path), {
        source: isToken ? 'a service account token' : 'a cluster trust bundle',
        unknown: 'the cluster provides it',
        mode: modeOf(isToken ? tokenMode(defaultMode, container.owner) : undefined),
      });
    }
  }
  return { files, openSources };
}
