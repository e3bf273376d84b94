import { shortHash } from '../data/digest';
import { goJson } from '../data/go-json';
import { compact, JsonObject } from '../data/json';
import { isResourceField } from '../kubernetes/resolve/downward';
import { DEFAULT_MODE } from '../kubernetes/values/modes';
import { MAX_LABEL_LENGTH } from '../kubernetes/values/names';
import { ConfigPart } from '../store/config-part';
import { ConfigStore, KeyLocation } from '../store/config-store';

/** One key at one path. */
export interface PlannedFile {
  readonly location: KeyLocation;
  readonly path: string;
  readonly mode?: number;
}

/** Files from one config. */
export interface FileSelection {
  readonly store: ConfigStore;
  readonly files: readonly PlannedFile[];
  /** Whether `files` is simply all that the config holds, so that the volume need not list them. */
  readonly whole: boolean;
  readonly defaultMode?: number;
  readonly optional: boolean;
  /** The one part of a split config to take. Without it, every part is taken. */
  readonly part?: ConfigPart;
}

/** What to mount at one path. */
export interface MountPlan {
  readonly selections: readonly FileSelection[];
  /** Downward-API fields by path. */
  readonly fields?: Readonly<Record<string, string>>;
  readonly defaultMode?: number;
  readonly subPath?: string;
  readonly live: boolean;
}

export function wholeConfig(store: ConfigStore): PlannedFile[] {
  return [...store.entries.keys()].map((name) => ({ location: store.locate(name), path: name }));
}

/** An executable file may be run by whoever may read it. */
export function executableMode(mode: number = DEFAULT_MODE): number {
  return mode | ((mode & 0o444) >> 2);
}

/** `containerName` is the container whose resources the downward API reports. */
export function volumeFor(plan: MountPlan, containerName = ''): JsonObject & { name: string } {
  return { name: volumeName(plan, containerName), ...volumeSource(plan, containerName, (part) => part.writtenName) };
}

/** Equal volumes get one name. It is a stored format: a new name restarts the pod. */
export function volumeName(plan: MountPlan, containerName = ''): string {
  const identity = volumeSource(plan, containerName, (part) => part.stableLabel + part.suffix);
  const [type] = Object.keys(identity);
  const readable = [type, plan.selections[0]?.store.parts[0].stableLabel]
    .join('-')
    .toLowerCase()
    .replace(/[^a-z0-9]/g, '-');
  const hash = shortHash(goJson({ ...identity, live: plan.live }));
  return `${readable.slice(0, MAX_LABEL_LENGTH - hash.length - 1).replace(/-+$/, '')}-${hash}`;
}

export function volumeSource(plan: MountPlan, containerName: string, nameOf: (part: ConfigPart) => string): JsonObject {
  const { defaultMode } = plan;
  const sources = plan.selections.flatMap((selection) =>
    (selection.part ? [selection.part] : selection.store.parts).flatMap((part) => {
      const items = itemsOf(selection, part, defaultMode);
      if (items?.length === 0) return [];
      return [
        { isSecret: part.kind === 'Secret', name: nameOf(part), items, optional: selection.optional || undefined },
      ];
    }),
  );
  const fields = Object.entries(plan.fields ?? {}).map(([path, field]) =>
    isResourceField(field)
      ? { path, resourceFieldRef: { containerName, resource: field } }
      : { path, fieldRef: { fieldPath: field } },
  );

  if (sources.length === 1 && fields.length === 0) {
    const [{ isSecret, name, items, optional }] = sources;
    return isSecret
      ? { secret: compact({ secretName: name, defaultMode, items, optional }) }
      : { configMap: compact({ name, defaultMode, items, optional }) };
  }
  const projections: JsonObject[] = sources.map(({ isSecret, ...source }) => ({
    [isSecret ? 'secret' : 'configMap']: compact(source),
  }));
  if (fields.length > 0) projections.push({ downwardAPI: { items: fields } });
  return { projected: compact({ defaultMode, sources: projections }) };
}

/** Returns undefined if the volume needs no `items`, so that adding a file to the config leaves the pod spec as it is. */
function itemsOf(selection: FileSelection, part: ConfigPart, volumeMode: number | undefined): JsonObject[] | undefined {
  const baseMode = selection.defaultMode ?? volumeMode;
  const modeOf = ({ location, mode }: PlannedFile): number | undefined => {
    const implied = location.executable ? executableMode(baseMode) : baseMode;
    return mode ?? (implied === volumeMode ? undefined : implied);
  };
  const files = selection.files.filter(({ location }) => location.part === part);
  const isImplied =
    selection.whole && files.every((file) => file.location.key === file.path && modeOf(file) === undefined);
  return isImplied
    ? undefined
    : files.map((file) => compact({ key: file.location.key, path: file.path, mode: modeOf(file) }));
}
