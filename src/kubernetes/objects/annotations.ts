import { Identity } from './manifest';
import { shortHash } from '../../data/digest';
import { JsonObject } from '../../data/json';
import { MAX_LABEL_LENGTH } from '../values/names';

// Everything here is stored in users' clusters. Changing a name or a format would restart their pods.

/** On a workload: the volumes, comma-separated, whose directory mounts stay out of the checksums. */
export const LIVE_VOLUMES = 'cdk8s-podconfig/live-volumes';

/** On a workload: `"false"` leaves it without checksums. */
export const CHECKSUMS = 'cdk8s-podconfig/checksums';

/** On a workload: the objects it reads that are managed elsewhere, as comma-separated `Kind/name`. */
export const EXTERNAL_OBJECTS = 'cdk8s-podconfig/external-objects';

/** On a workload: the objects that it reads without its pod spec naming them, as comma-separated `Kind/name`. */
export const RESTART_ON = 'cdk8s-podconfig/restart-on';

/** On a ConfigMap or Secret: the text that stands in for its checksum. */
export const REVISION = 'cdk8s-podconfig/revision';

/** What a checksum's value starts with. It tells this library's annotations from a Helm chart's. */
export const CHECKSUM_FORMATS = { hash: 'v1:', keyed: 'v1-hmac:', revision: 'revision:' } as const;

/** The pod-template annotation for one object. */
export function checksumName({ kind, name }: Identity): string {
  const full = `${kind.toLowerCase()}-${name}`;
  if (full.length <= MAX_LABEL_LENGTH) return `checksum/${full}`;
  const hash = shortHash(name);
  return `checksum/${full.slice(0, MAX_LABEL_LENGTH - hash.length - 1)}-${hash}`;
}

export function hasOwnChecksum(annotations: JsonObject): boolean {
  return Object.entries(annotations).some(([name, value]) => isOwnChecksum(name, value));
}

export function isOwnChecksum(name: string, value: unknown): value is string {
  return (
    /^checksum\/(configmap|secret)-/.test(name) &&
    typeof value === 'string' &&
    Object.values(CHECKSUM_FORMATS).some((format) => value.startsWith(format))
  );
}
