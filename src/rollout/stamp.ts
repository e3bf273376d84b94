import { ChecksumRules, checksumsOf } from './checksums';
import { JsonObject, withValueAt } from '../data/json';
import { checksumName, isOwnChecksum } from '../kubernetes/objects/annotations';
import { ANNOTATIONS } from '../kubernetes/objects/manifest';
import { podAnnotationsOf, Workload } from '../kubernetes/objects/workload';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { sortedBy } from '../text/order';

/** The workload with its checksums up to date. It is the same object if they already were. */
export function stamp({ workload, reads }: ResolvedWorkload, rules: ChecksumRules): Workload {
  const counted = workload.wantsChecksums ? reads() : [];
  const checksums = checksumsOf(counted, rules);
  // Only whoever declared an object that is managed elsewhere knows its revision, so that annotation stays.
  const kept = counted
    .filter(({ object, via }) => object.presence === 'external' && via !== 'live')
    .map(({ object }) => checksumName(object));

  const current = podAnnotationsOf(workload);
  const outdated = Object.keys(current).filter(
    (name) => isOwnChecksum(name, current[name]) && !checksums.has(name) && !kept.includes(name),
  );
  if (outdated.length === 0 && [...checksums].every(([name, value]) => current[name] === value)) return workload;

  const annotations: JsonObject = { ...current, ...Object.fromEntries(sortedBy(checksums, ([name]) => name)) };
  outdated.forEach((name) => delete annotations[name]);
  const template = withValueAt(
    workload.template,
    ANNOTATIONS,
    Object.keys(annotations).length > 0 ? annotations : undefined,
  );
  // Added at the end, `metadata` would come after `spec`.
  const ordered = template.metadata ? { metadata: template.metadata, ...template } : template;
  return { ...workload, template: ordered, json: withValueAt(workload.json, workload.podKind.template, ordered) };
}
