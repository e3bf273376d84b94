import { ApiObject, Chart } from 'cdk8s';
import { IConstruct } from 'constructs';
import { printable } from '../text/printable';

/** What messages call a construct: `shop/Web`, without the `/Resource` that cdk8s-plus adds. */
export function placeOf(construct: IConstruct): string {
  return printable(construct.node.path.replace(/\/(Resource|Default)$/, '')) || 'the app';
}

/** An error that names its construct, and that is known to show no secret. */
export class PlacedError extends Error {}
// Node heads an uncaught error with the name of its class, which would mean nothing to a user.
Object.defineProperty(PlacedError, 'name', { value: 'Error' });

export function errorAt(construct: IConstruct, message: string, options?: ErrorOptions): Error {
  return withoutNodeFrames(new PlacedError(`${placeOf(construct)}: ${message}`, options));
}

/**
 * Runs code that knows nothing of constructs, from a constructor or a method that the user called. What it throws gets
 * the place, and a short stack that leads to the user's own call.
 */
export function withPlace<T>(construct: IConstruct, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    // A plain error is one of the library's messages. Any other kind was not foreseen, so its own stack is kept too.
    const options = (cause as Error)?.name === 'Error' ? undefined : { cause };
    const error =
      cause instanceof PlacedError ? cause : errorAt(construct, (cause as Error)?.message ?? String(cause), options);
    Error.captureStackTrace(error, withPlace);
    throw withoutNodeFrames(error);
  }
}

function withoutNodeFrames(error: Error): Error {
  return Object.assign(error, { stack: error.stack?.replace(/\n {4}at (?:.* \()?node:.*/g, '') });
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
