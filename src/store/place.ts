import { ApiObject, Chart } from 'cdk8s';
import { IConstruct } from 'constructs';
import { printable } from '../text/printable';

/** What messages call a construct: `shop/Web`, without the `/Resource` that cdk8s-plus adds. */
export function placeOf(construct: IConstruct): string {
  return printable(construct.node.path.replace(/\/(Resource|Default)$/, ''));
}

export function errorAt(construct: IConstruct, message: string): Error {
  return new Error(`${placeOf(construct)}: ${message}`);
}

/** Runs code that knows nothing of constructs, and adds the place to whatever it throws. */
export function withPlace<T>(construct: IConstruct, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw errorAt(construct, (error as Error).message);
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

/** The workload that a construct is in. */
export function enclosingObject(construct: IConstruct): ApiObject {
  for (let scope = construct.node.scope; scope && !Chart.isChart(scope); scope = scope.node.scope) {
    const object = apiObjectOf(scope);
    if (object) return object;
  }
  throw errorAt(
    construct,
    'its scope must be a workload: a cdk8s-plus Deployment or the like, or an ApiObject. Pass that as the first argument.',
  );
}
