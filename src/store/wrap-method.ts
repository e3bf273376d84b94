type Method = (...args: unknown[]) => unknown;
type Wrapper<T> = (original: () => T) => T;

// It is registered so that two installed copies of the library do not wrap each other's wrappers without end.
const IS_WRAPPER = Symbol.for('cdk8s-podconfig.wrapper');

/** Wraps a method of one object. Its class, and so every other object, stays as it is. */
export function wrapMethod<T extends Record<K, () => unknown>, K extends keyof T & string>(
  object: T,
  method: K,
  wrapper: Wrapper<ReturnType<T[K]>>,
): void {
  define(object, method, object[method], wrapper);
}

/**
 * Wraps a method that the user's code calls, in whatever language. jsii looks a method up on the object's class and
 * never on the object, so for a call from Python the object gets a subclass of its own that holds the wrapper.
 */
export function wrapEntryPoint<T extends Record<K, () => unknown>, K extends keyof T & string>(
  object: T,
  method: K,
  wrapper: Wrapper<ReturnType<T[K]>>,
): void {
  const isLocked = !canWrap(object, method);
  if (!isLocked) wrapMethod(object, method, wrapper);
  if (!isLocked && !process.env.JSII_AGENT) return;

  const base = object.constructor as new () => Record<string, Method>;
  const subclass = Object.defineProperty(class extends base {}, 'name', { value: base.name });
  define(subclass.prototype, method, base.prototype[method], wrapper);
  Object.setPrototypeOf(object, subclass.prototype);
}

/** False for a method that a class in Python, Java or Go overrides, because jsii locks it. */
export function canWrap(object: object, method: string): boolean {
  return Object.getOwnPropertyDescriptor(object, method)?.configurable !== false;
}

/** False once the user's code has put a function of its own in the place of a wrapper. */
export function isWrapper(method: object): boolean {
  return IS_WRAPPER in method;
}

function define<T>(holder: object, name: string, original: Method, wrapper: Wrapper<T>): void {
  function value(this: object, ...args: unknown[]): T {
    return wrapper(() => original.apply(this ?? holder, args) as T);
  }
  // The property is not enumerable, like the method that it hides.
  Object.defineProperty(holder, name, {
    value: Object.assign(value, { [IS_WRAPPER]: true }),
    configurable: true,
    writable: true,
  });
}
