import { Problems } from './problem';
import { checksumName, hasOwnChecksum, LIVE_VOLUMES } from '../kubernetes/objects/annotations';
import { podAnnotationsOf } from '../kubernetes/objects/workload';
import { readsOf, updatesInPlace } from '../kubernetes/resolve/mounts';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { obstacleToChecksums } from '../kubernetes/updates/rollouts';
import { quote } from '../text/printable';

/** Some controllers take a new pod-template annotation for no reason to restart, or refuse it. */
export function* checkChecksumsWork({ workload }: ResolvedWorkload): Problems {
  const obstacle = obstacleToChecksums(workload);
  if (!obstacle || !hasOwnChecksum(podAnnotationsOf(workload))) return;
  yield {
    rule: 'ineffective-checksum',
    at: { path: workload.podKind.template },
    message: `an edit to its config changes its checksums, but ${obstacle}.`,
  };
}

/** A sidecar that watches a volume shows that the app takes new files without a restart. */
export function* checkReloadSidecars({ workload, containers }: ResolvedWorkload): Problems {
  if (containers.length < 2 || !hasOwnChecksum(podAnnotationsOf(workload))) return;
  for (const { spec, mounts } of containers) {
    if (spec.role === 'init' || !/reload/i.test(`${spec.name} ${spec.at.get('image').value}`)) continue;
    for (const mount of mounts) {
      const isChecksummed = readsOf(mount).some(({ object }) => checksumName(object) in podAnnotationsOf(workload));
      if (!isChecksummed || !updatesInPlace(mount) || workload.liveVolumes.includes(mount.volume)) continue;
      yield {
        rule: 'reload-sidecar',
        at: mount.at,
        container: spec.name,
        message:
          `it seems to reload the app when volume ${quote(mount.volume)} changes, but a checksum restarts the pod for that too. ` +
          `Mark the volume live: with files({ live: true }), the annotation ${LIVE_VOLUMES}, or stamp's --live Kind/name=volume.`,
      };
    }
  }
}
