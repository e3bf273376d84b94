import { ConfigKind, ConfigObject, Entry, opaqueObject } from './config-object';
import { markedItems, Workload } from './workload';
import { cached } from '../../text/groups';

/** On a workload in keyless output: the keys of the objects that were not written, as comma-separated `Kind/name/key`. */
export const LEFT_OUT_KEYS = 'cdk8s-podconfig/left-out-keys';

/** The objects that keyless mode left out, as their readers describe them: the keys are known, and the values are not. */
export function leftOutObjects(workloads: readonly Workload[]): ConfigObject[] {
  const objects = new Map<string, ConfigObject & { entries: Map<string, Entry> }>();
  for (const { json, podKind, namespace } of workloads) {
    for (const item of markedItems(json, podKind, LEFT_OUT_KEYS)) {
      const [, kind, name, key] = /^(ConfigMap|Secret)\/([^/]+)\/(.+)$/.exec(item) ?? [];
      if (key === undefined) continue;
      const { entries } = cached(objects, `${namespace}/${kind}/${name}`, () => ({
        ...opaqueObject(kind as ConfigKind, name, 'external', namespace),
        presence: 'defined' as const,
        keysKnown: true,
        entries: new Map(),
      }));
      // The digest is the same on both sides of a plan, which therefore shows only the keys that come or go.
      entries.set(key, { key, field: 'data', sealedDigest: key, unknownBecause: 'keyless mode left it out' });
    }
  }
  return [...objects.values()];
}
