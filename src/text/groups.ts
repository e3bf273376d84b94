/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<T, K = string>(items: Iterable<T>, labelOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const label = labelOf(item);
    if (!groups.get(label)?.push(item)) groups.set(label, [item]);
  }
  return groups;
}

/** The map's value for `key`, which is made and stored on first use. */
export function cached<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  const known = map.get(key);
  if (known !== undefined || map.has(key)) return known!;
  const made = make();
  map.set(key, made);
  return made;
}
