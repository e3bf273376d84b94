import { ApiObject, App, ImplicitTokenResolver, Lazy, LazyResolver, NumberStringUnionResolver, resolve } from 'cdk8s';
import { IConstruct } from 'constructs';
import { appOf } from './app-state';
import { Clock, Late } from './late-values';
import { canWrap } from './wrap-method';
import { Identity } from '../kubernetes/objects/manifest';
import { isPlainObject } from '../sources/plain-data';

const BUILT_IN: readonly unknown[] = [LazyResolver, ImplicitTokenResolver, NumberStringUnionResolver];

// How aws-cdk and cdktf write a string, a list or a number that is known only at deployment. The digits count tokens.
const DEPLOY_TOKEN = /[$#&]\{(?:Tf)?Token\[[\w:.-]+\.\d+\]\}|-1\.888154589\d{1,8}e\+289/g;

/** What stands in a checksum for such a token, whose number differs from one synthesis to the next. */
export const ANY_DEPLOY_TOKEN = '${Token[known at deployment]}';

const PINNED = Symbol('pinned');

type Produce = (...args: unknown[]) => unknown;

/** A cdk8s `Lazy`, which has `produce`, or an implicit token, which has `resolve`. */
interface LazyValue {
  produce?: Produce;
  resolve?: Produce;
  [PINNED]?: true;
}

/** cdk8s's own resolvers leave strings alone, so without others no string needs resolving. */
export function stringsMayBeTokens(construct: IConstruct): boolean {
  return (appOf(construct) as App).resolvers.some((resolver) => !BUILT_IN.includes(resolver.constructor));
}

/**
 * Makes each lazy value in `value` give one result in a synthesis, whoever asks: a second config, a pod's env, or an
 * object that cdk8s renders by itself. Outside a synthesis it stays as it was.
 */
export function pinLazyValues<T>(value: T): T {
  if (typeof value !== 'object' || value === null || isPlainJson(value)) return value;
  const lazy: LazyValue = value;
  const method = value instanceof Lazy ? 'produce' : 'resolve';
  if (typeof lazy[method] !== 'function') {
    if (Array.isArray(value) || isPlainObject(value)) for (const item of Object.values(value)) pinLazyValues(item);
    return value;
  }
  if (lazy[PINNED] || !Object.isExtensible(lazy) || !canWrap(lazy, method)) return value;

  const produce = lazy[method].bind(lazy);
  const results = new WeakMap<Clock, Late<unknown>>();
  const pinned: Produce = (...args) => {
    const clock = Clock.running;
    // aws-cdk calls `resolve` with a context of its own, on which the result may depend.
    if (!clock || args.length > 0) return produce(...args);
    if (!results.has(clock)) results.set(clock, new Late(clock.app, 'a lazy value', () => pinLazyValues(produce())));
    return results.get(clock)!.value;
  };
  Object.defineProperties(lazy, { [PINNED]: { value: true }, [method]: { value: pinned, configurable: true } });
  return value;
}

/** A name or another value that may be lazy or a token, as the app's resolvers give it. */
export function resolvedValue<T>(value: T, owner: ApiObject, path: string[] = []): T {
  return isPlainJson(value) && !stringsMayBeTokens(owner) ? value : resolve(path, pinLazyValues(value), owner);
}

function isPlainJson(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'function';
  return (Array.isArray(value) || value.constructor === Object) && Object.values(value).every(isPlainJson);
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
