import { Problems } from './problem';
import { isOwnChecksum } from '../kubernetes/annotations';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { obstacleToChecksums } from '../kubernetes/rollouts';
import { podAnnotationsOf } from '../kubernetes/workload';

/** Some controllers take a new pod-template annotation for no reason to restart, or refuse it. */
export function* checkChecksumsWork({ workload }: ResolvedWorkload): Problems {
  const obstacle = obstacleToChecksums(workload);
  const annotations = podAnnotationsOf(workload);
  if (!obstacle || !Object.keys(annotations).some((name) => isOwnChecksum(name, annotations[name]))) return;
  yield {
    rule: 'ineffective-checksum',
    at: { path: workload.podKind.template },
    message: `an edit to its config changes its checksums, but ${obstacle}.`,
  };
}
