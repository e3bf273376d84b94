import { Problems } from './problem';
import { unlistedKey } from './references';
import { describeObject } from '../kubernetes/objects/config-object';
import { volumeReferences } from '../kubernetes/objects/pod';
import { referencedNames } from '../kubernetes/resolve/expansion';
import { ResolvedMount, updatesInPlace } from '../kubernetes/resolve/mounts';
import { ResolvedContainer, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { formatMode, isUnreadable } from '../kubernetes/values/modes';
import { absolutePath, pathBelow, subPathFault } from '../kubernetes/values/paths';
import { quote, quoteSome } from '../text/printable';
import { suggest } from '../text/suggestion';

/** Folders that images fill, and that nobody means to replace with config. */
const SYSTEM_DIRECTORIES = new Set(
  '/ /bin /etc /etc/pki /etc/ssl /lib /lib64 /sbin /usr /usr/bin /usr/lib /usr/local /usr/sbin /usr/share /var /var/lib'.split(
    ' ',
  ),
);

export function* checkMountDeclarations({ workload }: ResolvedWorkload, { mounts }: ResolvedContainer): Problems {
  const taken = new Set<string>();
  for (const { volume, source, mountPath, path, at } of mounts) {
    if (!source && !workload.claimedVolumes.includes(volume)) {
      const known = [...workload.pod.volumes.map(({ name }) => name), ...workload.claimedVolumes];
      yield {
        rule: 'unknown-volume',
        at,
        message: `it mounts volume ${quote(volume)}, which the pod does not have. ${suggest(volume, known)}`,
      };
    }
    if (mountPath === '') {
      yield {
        rule: 'invalid-path',
        at,
        message: `the mount of volume ${quote(volume)} has no mountPath. Give it one.`,
      };
    } else if (taken.has(path)) {
      yield {
        rule: 'path-conflict',
        at,
        message: `two volumes are mounted at ${quote(path)}. Move one, or combine them in a projected volume.`,
      };
    }
    taken.add(path);
  }
}

export function* checkSubPaths(_: ResolvedWorkload, { mounts, environment }: ResolvedContainer): Problems {
  for (const { subPath, subPathExpr, selection, shape, contents, files, path, volume, at } of mounts) {
    if (!selection) continue;
    const source = files.get(path)?.source;
    if (typeof source === 'object' && contents.openSources.some(({ object }) => object === source.object)) {
      yield* unlistedKey(source.object, source.key, `the mount at ${quote(path)}`, at);
    }
    // The message shows the expression as written, because its expansion may hold a secret.
    const label = `${subPathExpr ? 'subPathExpr' : 'subPath'} ${quote(subPathExpr || subPath)} of the mount at ${quote(path)}`;
    const unset = referencedNames(subPathExpr).find((name) => {
      const value = environment.variables.get(name)?.value;
      return value
        ? value.text === ''
        : environment.unexpanded.some((use) => use.name === name && use.variable === undefined && !use.mayBeDefined);
    });
    const fault =
      (subPath && subPathExpr ? 'a mount has subPath or subPathExpr, not both' : undefined) ??
      subPathFault(subPathExpr) ??
      (unset === undefined ? subPathFault(selection.text) : `$(${unset}) is undefined or empty`);
    if (fault) {
      yield { rule: 'invalid-path', at, message: `${label} is not valid: ${fault}. Correct it.` };
    } else if (shape === 'nothing') {
      const fix = suggest(selection.secret ? subPathExpr : selection.text, contents.files.keys());
      yield {
        rule: 'missing-subpath',
        at,
        message: `${label} is not in volume ${quote(volume)}, so Kubernetes would mount an empty folder. ${fix}`,
      };
    }
  }
}

export function* checkLiveMounts(resolved: ResolvedWorkload, { mounts }: ResolvedContainer): Problems {
  const rule = 'invalid-live-mount';
  for (const mount of mounts) {
    if (!mount.source || !resolved.workload.liveVolumes.includes(mount.volume)) continue;
    const { at } = mount;
    const label = `the mount at ${quote(mount.path)} is live`;
    if (!updatesInPlace(mount)) {
      yield {
        rule,
        at,
        message: `${label}, but the kubelet never updates a subPath mount. Mount the whole volume, or do not mark it live.`,
      };
    }
    for (const about of volumeReferences(mount.source).map((ref) => resolved.objectOf(ref))) {
      if (about.immutable) {
        yield {
          rule,
          at,
          about,
          message: `${label}, but ${describeObject(about)} is immutable and never changes in place. Drop one of the two.`,
        };
      }
    }
  }
}

export function* checkReadable(_: ResolvedWorkload, { spec, mounts }: ResolvedContainer): Problems {
  for (const { files, at } of mounts) {
    const denied = [...files].filter(
      ([, file]) => typeof file.source !== 'string' && isUnreadable(file.mode, spec.owner),
    );
    if (denied.length === 0) continue;
    const user = spec.owner.user === undefined ? 'a user other than root' : `user ${spec.owner.user}`;
    yield {
      rule: 'unreadable-file',
      at,
      message: `it runs as ${user} and cannot read ${quoteSome(
        denied.map(([path]) => path),
        3,
      )}, root's with mode ${formatMode(denied[0][1].mode)}. Set the pod's fsGroup, or use mode 0o444.`,
    };
  }
}

export function* checkOverlaps(_: ResolvedWorkload, { mounts }: ResolvedContainer): Problems {
  const directories = mounts.filter((mount) => mount.shape === 'directory' && mount.mountPath !== '');
  for (const { path, at } of directories) {
    if (!SYSTEM_DIRECTORIES.has(path)) continue;
    yield {
      rule: 'hidden-directory',
      at,
      message: `the mount at ${quote(path)} hides everything that the image has there. Mount a subfolder, or single files by subPath.`,
    };
  }
  const byPath = new Map<string | undefined, ResolvedMount>(mounts.map((mount) => [mount.path, mount]));
  for (const inner of mounts) {
    const outer = byPath.get(inner.outerPath);
    const harm = outer?.shape === 'directory' && updatesInPlace(outer) ? harmOfNesting(outer, inner) : undefined;
    if (!outer || !harm) continue;
    yield {
      rule: 'nested-file-mount',
      at: inner.at,
      message: `${quote(inner.path)} is mounted inside the config volume at ${quote(outer.path)}, which ${harm}. Combine them in one projected volume.`,
    };
  }
}

/** The kubelet makes a real folder for each inner mount. It is no place for a file, and displaces a link of its name. */
function harmOfNesting(outer: ResolvedMount, inner: ResolvedMount): string | undefined {
  if (inner.shape === 'file') return 'can stop the container with "not a directory"';
  const [top] = pathBelow(outer.path, inner.path)!.split('/');
  const hidden = outer.contents
    .pathsAt(top)
    .map((path) => absolutePath(`${outer.path}/${path}`))
    .filter((path) => pathBelow(inner.path, path) === undefined && pathBelow(path, inner.path) === undefined);
  return hidden.length > 0 ? `hides ${quoteSome(hidden, 3)}` : undefined;
}
