import { IConstruct } from 'constructs';
import { stateOf } from './app-state';
import { Clock } from './late-values';
import { errorAt, isAttached, placeOf } from './place';
import { Settings, toSettings } from '../checks/settings';
import { CHECKSUM_KEY_VARIABLE, ChecksumRules } from '../rollout/checksums';

export interface Policy {
  readonly owner: IConstruct;
  readonly settings: Settings;
  readonly secretKey?: string;
}

/** The policies of one app, by their scope. */
class Policies {
  public readonly byScope = new Map<IConstruct, Policy>();
}

const DEFAULT_SETTINGS = toSettings({});

export function setPolicy(scope: IConstruct, policy: Policy): void {
  const policies = stateOf(scope, Policies).byScope;
  const other = policies.get(scope);
  if (other && isAttached(other.owner)) {
    throw errorAt(
      policy.owner,
      `${placeOf(other.owner)} is already the policy of this scope. Merge the two, or give one a narrower scope.`,
    );
  }
  policies.set(scope, policy);
  stateOf(scope, Clock).noteEdit();
}

export function nearestPolicy(construct: IConstruct): Policy | undefined {
  const policies = stateOf(construct, Policies).byScope;
  for (let scope: IConstruct | undefined = construct; scope; scope = scope.node.scope) {
    const policy = policies.get(scope);
    if (policy && isAttached(policy.owner)) return policy;
  }
  return undefined;
}

export function policiesOf(app: IConstruct): Policy[] {
  return [...stateOf(app, Policies).byScope.values()];
}

export function settingsFor(construct: IConstruct): Settings {
  return nearestPolicy(construct)?.settings ?? DEFAULT_SETTINGS;
}

export function secretKeyFor(construct: IConstruct): string | undefined {
  return nearestPolicy(construct)?.secretKey ?? (process.env[CHECKSUM_KEY_VARIABLE] || undefined);
}

export function checksumRulesFor(construct: IConstruct): ChecksumRules {
  return { secretKey: secretKeyFor(construct), sealedSecrets: settingsFor(construct).sealedSecretChecksums };
}
