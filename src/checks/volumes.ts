import { Problems } from './problem';
import { absentContainer } from './variables';
import { Field } from '../data/field';
import { Item, Pod, Volume } from '../kubernetes/objects/pod';
import { podFieldFault, podFieldName } from '../kubernetes/resolve/downward';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { formatMode, modeFault } from '../kubernetes/values/modes';
import { dnsLabelFault } from '../kubernetes/values/names';
import { cleanPath, fileAndFolderClashes, itemPathFault } from '../kubernetes/values/paths';
import { quote } from '../text/printable';

/** Valid as numbers, but nobody wants 0620, 0670 or 0674. */
const OCTAL_TYPED_AS_DECIMAL = [400, 440, 444];

export function* checkVolumes({ workload, containers }: ResolvedWorkload): Problems {
  const names = new Set<string>();
  const mounted = new Map(
    containers.flatMap(({ mounts }) => mounts.map(({ source, contents }) => [source, contents] as const)),
  );
  for (const volume of workload.pod.volumes) {
    const { name, at } = volume;
    const fault = names.has(name) ? 'another volume has the same name' : dnsLabelFault(name, 'volume name');
    if (fault) {
      yield { rule: 'invalid-name', at, message: `volume name ${quote(name)} is not valid: ${fault}. Rename it.` };
    }
    names.add(name);
    if (!volume.fileSources) continue;

    yield* checkMode(volume, volume.defaultMode, at);
    // The kubelet does not set up a volume that nobody mounts.
    yield* checkItems(volume, mounted.has(volume) ? workload.pod : undefined);
    const paths = mounted.get(volume)?.files.keys() ?? [];
    for (const [file, below] of fileAndFolderClashes(paths)) {
      yield {
        rule: 'path-conflict',
        at,
        message: `in volume ${quote(name)}, ${quote(file)} is a file and also the folder of ${quote(below)}. Move one of them.`,
      };
    }
  }
}

function* checkItems(volume: Volume, mountedIn: Pod | undefined): Problems {
  const label = `volume ${quote(volume.name)}`;
  const taken = new Map<string, Item>();
  for (const fileSource of volume.fileSources ?? []) {
    for (const item of fileSource.items) {
      const { path, mode, at } = item;
      yield* checkMode(volume, mode, at);
      const fault = itemPathFault(path);
      if (fault) {
        yield { rule: 'invalid-path', at, message: `${label} has the path ${quote(path)}: ${fault}. Correct it.` };
      }

      // A projected volume is refused. Any other loses one of the two files, unless they are the same.
      const other = taken.get(cleanPath(path));
      if (other && (volume.projected || !('key' in item && 'key' in other && item.key === other.key))) {
        yield {
          rule: 'path-conflict',
          at,
          message: `${label} puts two files at ${quote(path)}. Give each its own path.`,
        };
      }
      taken.set(cleanPath(path), item);
    }
    for (const { field, at } of fileSource.type === 'downward' ? fileSource.items : []) {
      const expected = field && (podFieldFault(field, 'file') ?? (mountedIn && absentContainer(field, mountedIn)));
      if (expected) {
        yield {
          rule: 'invalid-value',
          at,
          message: `${label} cannot hold the field ${quote(podFieldName(field))}. Use ${expected}.`,
        };
      }
    }
  }
}

function* checkMode(volume: Volume, mode: number | undefined, at: Field): Problems {
  if (mode === undefined) return;
  const label = `volume ${quote(volume.name)}`;
  const fault = modeFault(mode);
  if (fault) yield { rule: 'invalid-mode', at, message: `${label}: ${fault}` };
  if (OCTAL_TYPED_AS_DECIMAL.includes(mode)) {
    yield {
      rule: 'suspicious-mode',
      at,
      message: `${label}: decimal mode ${mode} is ${formatMode(mode)} in octal. It was probably meant as 0o${mode}.`,
    };
  }
}
