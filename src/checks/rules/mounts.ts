import { LIVE_VOLUMES } from '../../kubernetes/objects/annotations';
import { describeObject } from '../../kubernetes/objects/config-object';
import { mountedVolumes, volumeReferences } from '../../kubernetes/objects/pod';
import { podAnnotationsOf } from '../../kubernetes/objects/workload';
import { ResolvedMount, updatesInPlace } from '../../kubernetes/resolve/mounts';
import { formatMode, isUnreadable } from '../../kubernetes/values/modes';
import { absolutePath, pathBelow } from '../../kubernetes/values/paths';
import { quote, quoteSome } from '../../text/printable';
import { defineRules, Severity } from '../rule';

/** Folders that images fill, and that nobody means to replace with config. */
const SYSTEM_DIRECTORIES = new Set(
  '/ /bin /etc /etc/pki /etc/ssl /lib /lib64 /sbin /usr /usr/bin /usr/lib /usr/local /usr/sbin /usr/share /var /var/lib'.split(
    ' ',
  ),
);

/** Mounts that Kubernetes makes, and that do not serve the container. */
export const MOUNT_RULES = defineRules(
  {
    name: 'invalid-live-mount',
    severity: Severity.ERROR,
    description: 'A live volume that never updates, because it is mounted by `subPath` or holds an immutable object.',
    wrong: {
      annotations: 'cdk8s-podconfig/live-volumes: config',
      mount: 'mountPath: /etc/app/app.conf, subPath: app.conf',
    },
    right: ['/app.conf, subPath: app.conf', ''],
    *container({ mounts }, resolved) {
      for (const mount of mounts) {
        if (!mount.source || !resolved.workload.liveVolumes.includes(mount.volume)) continue;
        const { at } = mount;
        const label = `the mount at ${quote(mount.path)} is live`;
        if (!updatesInPlace(mount)) {
          const message = `${label}, but the kubelet never updates a subPath mount. Mount the whole volume, or do not mark it live.`;
          yield { at, message };
        }
        for (const about of volumeReferences(mount.source).map((ref) => resolved.objectOf(ref))) {
          if (about.immutable) {
            const message = `${label}, but ${describeObject(about)} is immutable and never changes in place. Drop one of the two.`;
            yield { at, about, message };
          }
        }
      }
    },
  },
  {
    name: 'unreadable-file',
    severity: Severity.WARNING,
    description: "A mounted file that the container's user cannot read.",
    details: "It stays quiet for whatever depends on the image's user or group.",
    wrong: { volume: 'defaultMode: 0400', pod: 'securityContext: { runAsUser: 1000 }' },
    right: ['1000', '1000, fsGroup: 1000'],
    *container({ spec: { owner }, mounts }) {
      for (const { files, at } of mounts) {
        const denied = [...files].filter(
          ([, file]) => typeof file.source !== 'string' && isUnreadable(file.mode, owner),
        );
        if (denied.length === 0) continue;
        const user = owner.user === undefined ? 'a user other than root' : `user ${owner.user}`;
        const paths = denied.map(([path]) => path);
        const message = `it runs as ${user} and cannot read ${quoteSome(paths, 3)}, root's with mode ${formatMode(denied[0][1].mode)}. Set the pod's fsGroup, or use mode 0o444.`;
        yield { at, message };
      }
    },
  },
  {
    name: 'hidden-directory',
    severity: Severity.WARNING,
    description: 'Config that is mounted over a folder which the image needs, such as `/etc`, `/etc/ssl` or `/usr`.',
    wrong: { mount: 'mountPath: /etc' },
    right: ['/etc', '/etc/app'],
    *container({ mounts }) {
      for (const { shape, mountPath, path, at } of mounts) {
        if (shape !== 'directory' || mountPath === '' || !SYSTEM_DIRECTORIES.has(path)) continue;
        const message = `the mount at ${quote(path)} hides everything that the image has there. Mount a subfolder, or single files by subPath.`;
        yield { at, message };
      }
    },
  },
  {
    name: 'nested-file-mount',
    severity: Severity.WARNING,
    description: "A `subPath` file inside another config volume, or a deeper mount that hides that volume's files.",
    details: "It stays quiet for a folder that is mounted beside the volume's files.",
    wrong: {
      data: 'app.conf: debug',
      container:
        'volumeMounts:\n  - { name: config, mountPath: /etc/app }\n  - { name: config, mountPath: /etc/app/extra.conf, subPath: app.conf }',
      pod: 'volumes: [{ name: config, configMap: { name: settings } }]',
    },
    right: ['app/extra', 'extra'],
    *container({ mounts }) {
      for (const inner of mounts) {
        const outer = inner.outerPath && mounts.filter(({ path }) => path === inner.outerPath).at(-1);
        const harm = outer && outer.shape === 'directory' && updatesInPlace(outer) && harmOfNesting(outer, inner);
        if (!harm) continue;
        const message = `${quote(inner.path)} is mounted inside the config volume at ${quote(outer.path)}, which ${harm}. Combine them in one projected volume.`;
        yield { at: inner.at, message };
      }
    },
  },
  {
    name: 'unused-config',
    severity: Severity.NOTE,
    description:
      'A config volume that no container mounts. At synth, also a config or a key that nothing reads or builds on.',
    details: 'It stays quiet for what is mentioned elsewhere, or read through the API.',
    wrong: {
      data: 'app.conf: debug',
      container: 'volumeMounts: []',
      pod: 'volumes: [{ name: config, configMap: { name: settings } }]',
    },
    right: ['[]', '[{ name: config, mountPath: /etc/app }]'],
    *pod({ workload, containers }) {
      const mounted = mountedVolumes(workload.pod);
      for (const volume of workload.pod.volumes) {
        if (mounted.includes(volume) || !volumeReferences(volume).some(({ name }) => name !== '')) continue;
        // A mount of a volume that the pod lacks is an error, and most likely meant this one.
        const mounts = containers.flatMap((container) => container.mounts);
        if (mounts.some((mount) => !mount.source && !workload.claimedVolumes.includes(mount.volume))) return;
        // A webhook may add a container that mounts it, as Istio does for the volumes that an annotation names.
        const annotations = Object.entries(podAnnotationsOf(workload)).filter(([name]) => name !== LIVE_VOLUMES);
        if (
          annotations.some(([, text]) =>
            String(text)
              .split(/[^\w-]+/)
              .includes(volume.name),
          )
        ) {
          continue;
        }
        yield { at: volume.at, message: `no container mounts volume ${quote(volume.name)}. Mount it, or remove it.` };
      }
    },
  },
);

/** The kubelet makes a real folder for each inner mount. No file can be mounted on it, and it hides a file or folder of its name. */
function harmOfNesting(outer: ResolvedMount, inner: ResolvedMount): string | undefined {
  if (inner.shape === 'file') return 'can stop the container with "not a directory"';
  const [top] = pathBelow(outer.path, inner.path)!.split('/');
  const hidden = outer.contents
    .pathsAt(top)
    .map((path) => absolutePath(`${outer.path}/${path}`))
    .filter((path) => pathBelow(inner.path, path) === undefined && pathBelow(path, inner.path) === undefined);
  return hidden.length > 0 ? `hides ${quoteSome(hidden, 3)}` : undefined;
}
