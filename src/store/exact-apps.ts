import { IConstruct } from 'constructs';

const exactApps = new WeakSet<IConstruct>();

export function markAsExact(app: IConstruct): void {
  exactApps.add(app);
}

/** Whether the construct is in a `ConfigApp`, whose YAML writer takes any string. */
export function isWrittenExactly(construct: IConstruct): boolean {
  return exactApps.has(construct.node.root);
}
