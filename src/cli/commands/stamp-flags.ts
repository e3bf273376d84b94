import { withValueAt } from '../../data/json';
import { CHECKSUMS, LIVE_VOLUMES } from '../../kubernetes/objects/annotations';
import { isNamedBy } from '../../kubernetes/objects/hashed-names';
import { ANNOTATIONS, labelOf, requireSelector, selects } from '../../kubernetes/objects/manifest';
import { allReferences, readWorkload, withMarkedItem, Workload } from '../../kubernetes/objects/workload';
import { ManifestSet } from '../../kubernetes/resolve/manifest-set';
import { ResolvedWorkload, resolveWorkload } from '../../kubernetes/resolve/resolver';
import { namesWorkload } from '../../preview/selection';
import { likelyMeant } from '../../text/suggestion';
import { SettingFlags } from '../flags';

type Pair = readonly [string, string];

export interface StampFlags extends SettingFlags {
  readonly live?: readonly Pair[];
  readonly skip?: readonly string[];
  readonly exclude?: readonly string[];
  readonly ignore?: readonly Pair[];
  readonly external?: readonly string[];
  readonly workloadKind?: readonly Pair[];
  readonly objectProducer?: readonly Pair[];
  readonly sealedSecretChecksums?: boolean;
}

/** The flags are recorded as annotations, so that `check` and `diff` agree with the checksums. */
export function withMarkers(resolved: ResolvedWorkload, { live = [], skip = [] }: StampFlags): ResolvedWorkload {
  const { workload, catalog, cluster } = resolved;
  let { json } = workload;
  for (const [selector, volume] of live) {
    if (hasVolume(workload, selector, volume)) json = withMarkedItem(json, workload.podKind, LIVE_VOLUMES, volume);
  }
  if (workload.wantsChecksums && skip.some((selector) => selects(selector, workload))) {
    json = withValueAt(json, [...ANNOTATIONS, CHECKSUMS], 'false');
  }
  return json === workload.json
    ? resolved
    : resolveWorkload(readWorkload({ ...workload, json }, cluster.customKinds)!, catalog, cluster);
}

function hasVolume(workload: Workload, selector: string, volume: string): boolean {
  return selects(selector, workload) && workload.pod.volumes.some(({ name }) => name === volume);
}

/** A note for each flag that matches nothing. Only flags count. A settings file also serves other commands and other inputs. */
export function unusedFlags(given: StampFlags, { manifests, workloads: resolved, produced }: ManifestSet): string[] {
  const { live = [], skip = [], ignore = [], external = [], workloadKind = [], objectProducer = [] } = given;
  [...live.map(([selector]) => selector), ...skip].forEach(requireSelector);
  const workloads = resolved.map(({ workload }) => workload);
  const read = resolved.flatMap(({ workload, objectOf }) => allReferences(workload).map(objectOf));
  const isKind = ([type]: Pair): boolean =>
    manifests.some(({ kind, group }) => [kind, `${kind}.${group}`].includes(type));
  const unused = <T extends string | Pair>(
    flag: string,
    values: readonly T[],
    isUsed: (value: T) => boolean,
  ): string[] =>
    values
      .filter((value) => !isUsed(value))
      .map((value) => {
        const words: string[] = [value].flat();
        return noteOn(
          `${flag} ${words.join('=')}`,
          ['--skip', '--live'].includes(flag) ? workloadMeant(words[0], workloads) : undefined,
        );
      });
  const isSealed = produced.some(({ producer }) => producer?.product.ciphertexts);
  return [
    ...unused('--live', live, ([selector, volume]) =>
      workloads.some((workload) => hasVolume(workload, selector, volume)),
    ),
    ...unused('--skip', skip, (selector) => workloads.some((workload) => selects(selector, workload))),
    ...unused('--ignore', ignore, ([, selector]) =>
      [...manifests, ...read].some((object) => isNamedBy(selector, object)),
    ),
    ...unused('--external', external, (selector) => read.some((object) => selects(selector, object))),
    ...unused('--workload-kind', workloadKind, isKind),
    ...unused('--object-producer', objectProducer, isKind),
    ...(given.sealedSecretChecksums && !isSealed ? [noteOn('--sealed-secret-checksums')] : []),
  ];
}

function noteOn(flag: string, meant?: string): string {
  return `${flag} matches nothing in these manifests. ${meant ? `Did you mean ${meant}?` : 'Correct or remove it.'}`;
}

function workloadMeant(selector: string, workloads: readonly Workload[]): string | undefined {
  if (workloads.some((workload) => selects(selector, workload))) return undefined;
  const labels = workloads.map(labelOf);
  return labels.find((workload) => namesWorkload(selector, { workload })) ?? likelyMeant(selector, labels);
}
