import { App, ImplicitTokenResolver, LazyResolver, NumberStringUnionResolver } from 'cdk8s';
import { IConstruct } from 'constructs';

const BUILT_IN: readonly unknown[] = [LazyResolver, ImplicitTokenResolver, NumberStringUnionResolver];

/** cdk8s's own resolvers leave strings alone, so without others no string needs resolving. */
export function stringsMayBeTokens(construct: IConstruct): boolean {
  return (construct.node.root as App).resolvers.some((resolver) => !BUILT_IN.includes(resolver.constructor));
}
