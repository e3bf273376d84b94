/** Wraps a method of one object. Its class, and so every other object, stays as it is. */
export function wrapMethod<T extends Record<K, () => unknown>, K extends keyof T>(
  object: T,
  method: K,
  wrapper: (original: () => ReturnType<T[K]>) => ReturnType<T[K]>,
): void {
  const original = object[method];
  const value = (...args: []): ReturnType<T[K]> => wrapper(() => original.apply(object, args) as ReturnType<T[K]>);
  // Not enumerable, like the method that it hides.
  Object.defineProperty(object, method, { value, configurable: true, writable: true });
}

/** False for a method that a class in Python, Java or Go overrides, because jsii locks it. */
export function canWrap(object: object, method: string): boolean {
  return Object.getOwnPropertyDescriptor(object, method)?.configurable !== false;
}
