import { ApiObject, Chart } from 'cdk8s';
import { IConstruct } from 'constructs';
import { printable } from '../text/printable';

/** What messages call a construct: `shop/Web`, without the `/Resource` that cdk8s-plus adds. */
export function placeOf(construct: IConstruct): string {
  return printable(construct.node.path.replace(/\/(Resource|Default)$/, '')) || 'the app';
}

/** An error that names its construct, and that is known to show no secret. */
export class PlacedError extends Error {}

export function errorAt(construct: IConstruct, message: string, options?: ErrorOptions): Error {
  return new PlacedError(`${placeOf(construct)}: ${message}`, options);
}

/** Runs code that knows nothing of constructs, and adds the place to whatever it throws. */
export function withPlace<T>(construct: IConstruct, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    if (cause instanceof PlacedError) throw cause;
    throw errorAt(construct, (cause as Error)?.message ?? String(cause), { cause });
  }
}

/** False once a test has taken the construct, or one above it, out of the tree. */
export function isAttached(construct: IConstruct): boolean {
  const { scope, id } = construct.node;
  return scope === undefined || (scope.node.tryFindChild(id) === construct && isAttached(scope));
}

export function isApiObject(construct: IConstruct): construct is ApiObject {
  return ApiObject.isApiObject(construct);
}

/** The object that a construct is, or has as its default child. */
export function apiObjectOf(construct: IConstruct | undefined): ApiObject | undefined {
  if (!construct?.node) return undefined;
  return isApiObject(construct) ? construct : apiObjectOf(construct.node.defaultChild);
}

export function findEnclosingObject(construct: IConstruct): ApiObject | undefined {
  for (let scope = construct.node.scope; scope && !Chart.isChart(scope); scope = scope.node.scope) {
    const object = apiObjectOf(scope);
    if (object) return object;
  }
  return undefined;
}

/** The workload that a construct is in. */
export function enclosingObject(construct: IConstruct): ApiObject {
  const object = findEnclosingObject(construct);
  if (object) return object;
  throw errorAt(
    construct,
    'its scope must be a workload: a cdk8s-plus Deployment or the like, or an ApiObject. Pass that as the first argument.',
  );
}
