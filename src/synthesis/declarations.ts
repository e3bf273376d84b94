import { IConstruct } from 'constructs';
import { Findings } from '../checks/findings';
import { Problem } from '../checks/problem';
import { Identity } from '../kubernetes/objects/manifest';
import { storeOf } from '../store/config-store';
import { findEnclosingObject, isAttached, placeOf } from '../store/place';
import { nearestPolicy, policiesOf, Policy, secretKeyFor, settingsFor } from '../store/policies';
import { identityOf } from '../store/tokens';

/** Problems in how the app's constructs were declared, which no manifest shows. */
export class Declarations {
  private readonly problems: [owner: IConstruct, problem: Problem][] = [];

  public add(owner: IConstruct, problem: Problem): void {
    this.problems.push([owner, problem]);
  }

  /** The findings about the constructs that are still in the tree, and that `isWanted` accepts. */
  public findings(app: IConstruct, isWanted: (owner: IConstruct) => boolean = () => true): Findings<IConstruct> {
    const findings = new Findings<IConstruct>();
    for (const [owner, problem] of [...this.problems, ...policiesOf(app).flatMap(lostChecksumKey)]) {
      if (isAttached(owner) && isWanted(owner)) findings.add([problem], subjectOf(owner), settingsFor(owner), owner);
    }
    return findings;
  }
}

/** A policy inherits nothing, so an inner one silently turns the HMACs of an outer one back into plain hashes. */
function lostChecksumKey({ owner }: Policy): [IConstruct, Problem][] {
  if (secretKeyFor(owner) !== undefined) return [];
  const outer = owner.node.scopes.map(nearestPolicy).find((policy) => policy?.secretKey !== undefined);
  if (!outer) return [];
  const message = `it has no "secretChecksumKey", and does not inherit that of ${placeOf(outer.owner)}, so the Secrets under it get plain hashes. Give it the key too.`;
  return [[owner, { rule: 'missing-checksum-key', message }]];
}

/** The config that a construct is, or the workload that it is in. A policy or an app is neither, and stands for itself. */
function subjectOf(owner: IConstruct): Identity {
  const store = storeOf(owner);
  if (store) return { kind: store.traits.kind, name: store.configName, namespace: store.namespace };
  const workload = findEnclosingObject(owner);
  return workload ? identityOf(workload) : { kind: 'Construct', name: owner.node.id || 'App' };
}
