import { ApiObject, App, ImplicitTokenResolver, LazyResolver, NumberStringUnionResolver, resolve } from 'cdk8s';
import { IConstruct } from 'constructs';
import { Identity } from '../kubernetes/objects/manifest';

const BUILT_IN: readonly unknown[] = [LazyResolver, ImplicitTokenResolver, NumberStringUnionResolver];

// How aws-cdk and cdktf write a string, a list or a number that is known only at deployment. The digits count tokens.
const DEPLOY_TOKEN = /[$#&]\{(?:Tf)?Token\[[\w:.-]+\.\d+\]\}|-1\.888154589\d{1,8}e\+289/g;

/** What stands in a checksum for such a token, whose number differs from one synthesis to the next. */
export const ANY_DEPLOY_TOKEN = '${Token[known at deployment]}';

/** cdk8s's own resolvers leave strings alone, so without others no string needs resolving. */
export function stringsMayBeTokens(construct: IConstruct): boolean {
  return (construct.node.root as App).resolvers.some((resolver) => !BUILT_IN.includes(resolver.constructor));
}

/** A name or another value that may be lazy or a token, as the app's resolvers give it. */
export function resolvedValue<T>(value: T, owner: ApiObject, path: string[] = []): T {
  return typeof value === 'object' || stringsMayBeTokens(owner) ? resolve(path, value, owner) : value;
}

export function identityOf(apiObject: ApiObject): Identity {
  const { name, namespace } = apiObject.metadata;
  return {
    kind: apiObject.kind,
    name: resolvedValue(name, apiObject, ['name']) ?? '',
    namespace: resolvedValue(namespace, apiObject, ['namespace']) || undefined,
  };
}

export function withoutDeployTokens(text: string): string {
  return text.includes('Token[') || text.includes('e+289') ? text.replace(DEPLOY_TOKEN, () => ANY_DEPLOY_TOKEN) : text;
}
