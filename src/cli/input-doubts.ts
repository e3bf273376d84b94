import { Input } from './input/input';
import { unrenderedIn } from './two-sides';
import { checksumName } from '../kubernetes/objects/annotations';
import { withoutHash } from '../kubernetes/objects/hashed-names';
import { podAnnotationsOf } from '../kubernetes/objects/workload';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { quoteSome } from '../text/printable';

/** The reasons why these two sets of manifests may not show a change, each with its fix. */
export function doubtsAboutInput(old: Input, current: Input, mayHideKeylessEdit = false): string[] {
  const doubts = unrenderedIn(old, current).map((subject) => `Not seen: ${subject}. Render both sides first.`);
  if (doubts.length + old.files.length + current.files.length === 0) {
    doubts.push('Neither side has a manifest in a file that ends in .yaml, .yml or .json.');
  }
  const untracked = mayHideKeylessEdit ? untrackedExternals(current.resolved) : [];
  if (untracked.length > 0) {
    doubts.push(
      `If keyless mode left out ${quoteSome(untracked)}, an edit there cannot be seen: its reader has no checksum for it, as with a live mount or a CronJob. Plan with the secrets.`,
    );
  }
  return doubts;
}

/** The objects that are not among the manifests, as `Kind/name`, of whose edits some reader's pod template shows nothing. */
function untrackedExternals({ workloads }: ManifestSet): string[] {
  const untracked = workloads.flatMap(({ workload }) =>
    workload.externalObjects.filter((label) => {
      const [kind, name] = label.split('/');
      return withoutHash(label) === label && !(checksumName({ kind, name }) in podAnnotationsOf(workload));
    }),
  );
  return [...new Set(untracked)];
}
