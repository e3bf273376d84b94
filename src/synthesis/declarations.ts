import { IConstruct } from 'constructs';
import { Report } from './report';
import { Problem } from '../checks/problem';
import { Identity } from '../kubernetes/objects/manifest';
import { storeOf } from '../store/config-store';
import { findEnclosingObject, isAttached, placeOf } from '../store/place';
import { nearestPolicy, Policy, secretKeyFor, settingsFor } from '../store/policies';
import { identityOf } from '../store/tokens';

/** Problems in how the app's constructs were declared, which no manifest shows. */
export class Declarations {
  private readonly problems: [owner: IConstruct, problem: Problem][] = [];
  private readonly policies: Policy[] = [];

  public add(owner: IConstruct, problem: Problem): void {
    this.problems.push([owner, problem]);
  }

  public addPolicy(policy: Policy): void {
    this.policies.push(policy);
  }

  /** The findings about the constructs that are still in the tree, and that `isWanted` accepts. */
  public report(isWanted: (owner: IConstruct) => boolean = () => true): Report {
    const report = new Report();
    for (const [owner, problem] of [...this.problems, ...this.policies.flatMap(lostChecksumKey)]) {
      if (isAttached(owner) && isWanted(owner)) report.add([problem], subjectOf(owner), owner, settingsFor(owner));
    }
    return report;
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
  if (store) return { kind: store.traits.kind, name: store.baseName, namespace: store.namespace };
  const workload = findEnclosingObject(owner);
  return workload ? identityOf(workload) : { kind: 'Construct', name: owner.node.id || 'App' };
}
