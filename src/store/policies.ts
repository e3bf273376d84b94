import { IConstruct } from 'constructs';
import { errorAt, isAttached, placeOf } from './place';
import { Settings, toSettings } from '../checks/settings';
import { CHECKSUM_KEY_VARIABLE, ChecksumRules } from '../rollout/checksums';

export interface Policy {
  readonly owner: IConstruct;
  readonly settings: Settings;
  readonly secretKey?: string;
  readonly sealedSecrets?: boolean;
}

// Kept off the constructs, where logging one would show the key.
const policies = new WeakMap<IConstruct, Policy>();
const DEFAULT_SETTINGS = toSettings({});

export function setPolicy(scope: IConstruct, policy: Policy): void {
  const other = policies.get(scope);
  if (other && isAttached(other.owner)) {
    throw errorAt(
      policy.owner,
      `${placeOf(other.owner)} is already the policy of this scope. Merge the two, or give one a narrower scope.`,
    );
  }
  policies.set(scope, policy);
}

export function nearestPolicy(construct: IConstruct | undefined): Policy | undefined {
  if (!construct) return undefined;
  const policy = policies.get(construct);
  return policy && isAttached(policy.owner) ? policy : nearestPolicy(construct.node.scope);
}

export function settingsFor(construct: IConstruct): Settings {
  return nearestPolicy(construct)?.settings ?? DEFAULT_SETTINGS;
}

export function secretKeyFor(construct: IConstruct): string | undefined {
  return nearestPolicy(construct)?.secretKey ?? (process.env[CHECKSUM_KEY_VARIABLE] || undefined);
}

export function checksumRulesFor(construct: IConstruct): ChecksumRules {
  return { secretKey: secretKeyFor(construct), sealedSecrets: nearestPolicy(construct)?.sealedSecrets };
}
