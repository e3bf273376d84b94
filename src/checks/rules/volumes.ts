import { reservedPaths } from './other-tools';
import { Field } from '../../data/field';
import { Item, Pod, Volume } from '../../kubernetes/objects/pod';
import { Environment } from '../../kubernetes/resolve/environment';
import { referencedNames } from '../../kubernetes/resolve/expansion';
import { ResolvedMount } from '../../kubernetes/resolve/mounts';
import { formatMode, modeFault } from '../../kubernetes/values/modes';
import { cleanPath, fileAndFolderClashes, itemPathFault, subPathFault } from '../../kubernetes/values/paths';
import { quote } from '../../text/printable';
import { suggest } from '../../text/suggestion';
import { defineRules, Severity, Violations } from '../rule';

/** Valid as numbers, but nobody wants 0620, 0670 or 0674. */
const OCTAL_TYPED_AS_DECIMAL = [400, 440, 444];

/** Whether the kubelet can set up each volume, and mount what is asked of it. */
export const VOLUME_RULES = defineRules(
  {
    name: 'unknown-volume',
    severity: Severity.ERROR,
    description: 'A mount of a volume that the pod lacks.',
    wrong: {
      container: 'volumeMounts: [{ name: cahce, mountPath: /tmp }]',
      pod: 'volumes: [{ name: cache, emptyDir: {} }]',
    },
    right: ['cahce', 'cache'],
    *container({ mounts }, { workload: { pod, claimedVolumes } }) {
      for (const { volume, source, at } of mounts) {
        if (source || claimedVolumes.includes(volume)) continue;
        const known = [...pod.volumes.map(({ name }) => name), ...claimedVolumes];
        const message = `it mounts volume ${quote(volume)}, which the pod does not have. ${suggest(volume, known)}`;
        yield { at, message };
      }
    },
  },
  {
    name: 'invalid-mode',
    severity: Severity.ERROR,
    description: 'A file mode above `0o777`, such as decimal `644`.',
    wrong: { volume: 'defaultMode: 644' },
    right: ['644', '0644'],
    pod: ({ workload }) => faultyModes(workload.pod, modeFault),
  },
  {
    name: 'suspicious-mode',
    severity: Severity.WARNING,
    description: 'The decimal file mode `400`, `440` or `444`, which is valid and was meant as octal.',
    wrong: { volume: 'defaultMode: 444' },
    right: ['444', '0444'],
    pod: ({ workload }) =>
      faultyModes(workload.pod, (mode) =>
        OCTAL_TYPED_AS_DECIMAL.includes(mode)
          ? `decimal mode ${mode} is ${formatMode(mode)} in octal. It was probably meant as 0o${mode}.`
          : undefined,
      ),
  },
  {
    name: 'invalid-path',
    severity: Severity.ERROR,
    description:
      'An item path or `subPath` that is absolute, holds `..` or is too long, or a `subPathExpr` with an unset variable.',
    details:
      'Kubernetes accepts an item path that names no file or is too long for the node, and may then fail to write the file. That is an error here, and so is a mount at a path that Knative reserves.',
    wrong: { volume: 'items: [{ key: app.conf, path: /main.conf }]' },
    right: ['/main', 'main'],
    *container(container, resolved) {
      yield* reservedPaths(container, resolved);
      for (const mount of container.mounts) {
        const { volume, mountPath, at } = mount;
        if (mountPath === '') {
          yield { at, message: `the mount of volume ${quote(volume)} has no mountPath. Give it one.` };
        }
        const fault = selectionFault(mount, container.environment);
        if (fault) yield { at, message: `${describeSelection(mount)} is not valid: ${fault}. Correct it.` };
      }
    },
    *pod({ workload }) {
      for (const volume of workload.pod.volumes) {
        for (const { path, at } of itemsOf(volume)) {
          const fault = itemPathFault(path);
          if (fault) {
            yield { at, message: `volume ${quote(volume.name)} has the path ${quote(path)}: ${fault}. Correct it.` };
          }
        }
      }
    },
  },
  {
    name: 'path-conflict',
    severity: Severity.ERROR,
    description: 'Two mounts or items at one path, or a path that is both a file and a folder.',
    details:
      'Kubernetes lets a mount at `/a/` hide one at `/a`, and keeps the last of two files at one path of a volume. Both are errors here, because config is lost.',
    wrong: { data: 'a: one, b: two', volume: 'items: [{ key: a, path: a.conf }, { key: b, path: a.conf }]' },
    right: ['b, path: a', 'b, path: b'],
    *container({ mounts }) {
      const taken = new Set<string>();
      for (const { mountPath, path, at } of mounts) {
        if (mountPath !== '' && taken.has(path)) {
          const message = `two volumes are mounted at ${quote(path)}. Move one, or combine them in a projected volume.`;
          yield { at, message };
        }
        taken.add(path);
      }
    },
    *pod({ workload, containers }) {
      const mounted = new Map(
        containers.flatMap(({ mounts }) => mounts.map((mount) => [mount.source, mount.contents])),
      );
      for (const volume of workload.pod.volumes) {
        const taken = new Map<string, Item>();
        for (const item of itemsOf(volume)) {
          // A projected volume is refused. Any other loses one of the two files, unless they are the same.
          const other = taken.get(cleanPath(item.path));
          if (other && (volume.projected || !('key' in item && 'key' in other && item.key === other.key))) {
            const message = `volume ${quote(volume.name)} puts two files at ${quote(item.path)}. Give each its own path.`;
            yield { at: item.at, message };
          }
          taken.set(cleanPath(item.path), item);
        }
        for (const [file, below] of fileAndFolderClashes(mounted.get(volume)?.files.keys() ?? [])) {
          const message = `in volume ${quote(volume.name)}, ${quote(file)} is a file and also the folder of ${quote(below)}. Move one of them.`;
          yield { at: volume.at, message };
        }
      }
    },
  },
  {
    name: 'missing-subpath',
    severity: Severity.ERROR,
    description: 'A `subPath` that is not in the volume.',
    details: 'Kubernetes mounts an empty folder there, and starts the pod without its config.',
    wrong: { mount: 'mountPath: /etc/app.conf, subPath: app.cnf' },
    right: ['app.cnf', 'app.conf'],
    *container({ mounts, environment }) {
      for (const mount of mounts) {
        const { selection, shape, subPathExpr, contents, volume, at } = mount;
        if (!selection || shape !== 'nothing' || selectionFault(mount, environment)) continue;
        const fix = suggest(selection.secret ? subPathExpr : selection.text, contents.files.keys());
        const message = `${describeSelection(mount)} is not in volume ${quote(volume)}, so Kubernetes would mount an empty folder. ${fix}`;
        yield { at, message };
      }
    },
  },
);

function itemsOf({ fileSources = [] }: Volume): Item[] {
  return ([] as Item[]).concat(...fileSources.map(({ items }) => items));
}

function* faultyModes({ volumes }: Pod, faultOf: (mode: number) => string | undefined): Violations {
  for (const volume of volumes.filter(({ fileSources }) => fileSources)) {
    const modes: { mode?: number; at: Field }[] = [{ mode: volume.defaultMode, at: volume.at }, ...itemsOf(volume)];
    for (const { mode, at } of modes) {
      const fault = mode !== undefined && faultOf(mode);
      if (fault) yield { at, message: `volume ${quote(volume.name)}: ${fault}` };
    }
  }
}

/** The expression is shown as written, because its expansion may hold a secret. */
function describeSelection({ subPath, subPathExpr, path }: ResolvedMount): string {
  return `${subPathExpr ? 'subPathExpr' : 'subPath'} ${quote(subPathExpr || subPath)} of the mount at ${quote(path)}`;
}

function selectionFault(
  { subPath, subPathExpr, selection }: ResolvedMount,
  environment: Environment,
): string | undefined {
  if (!selection) return undefined;
  if (subPath && subPathExpr) return 'a mount has subPath or subPathExpr, not both';
  const unset = referencedNames(subPathExpr).find((name) => {
    const value = environment.variables.get(name)?.value;
    return value
      ? value.text === ''
      : environment.unexpanded.some((use) => use.name === name && use.variable === undefined && !use.mayBeDefined);
  });
  return (
    subPathFault(subPathExpr) ??
    (unset === undefined ? subPathFault(selection.text) : `$(${unset}) is undefined or empty`)
  );
}
