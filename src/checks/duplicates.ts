import { Problems } from './problem';
import { ConfigObject, describeObject, haveSameContent } from '../kubernetes/objects/config-object';
import { idOf } from '../kubernetes/objects/manifest';
import { Catalog, isHook } from '../kubernetes/resolve/catalog';

/** Of two objects with one kind, name and namespace, the cluster keeps the one that is applied last. */
export function* checkDuplicates(object: ConfigObject, catalog: Catalog): Problems {
  const namesakes = catalog
    .named(object.kind, object.name)
    .filter(({ external, namespace }) => !external && namespace === object.namespace);
  if (namesakes.length < 2) return;
  const position = namesakes.findIndex((item) => item.load() === object);
  const own = namesakes[position];
  // With no namespace, objects in different charts or files may well be meant for different namespaces.
  const otherPosition = namesakes.findIndex(
    (item) =>
      (object.namespace !== undefined || item.chartOrFile === own.chartOrFile) &&
      isHook(item.load()) === isHook(object) &&
      !haveSameContent(item.load(), object),
  );
  if (otherPosition === -1) return;

  const [first, last] = [position, otherPosition].sort((a, b) => a - b).map((index) => namesakes[index]);
  const together = first.chartOrFile === last.chartOrFile;
  const places = first.place === last.place ? `twice in ${first.place}` : `by ${first.place} and by ${last.place}`;
  yield {
    rule: 'duplicate-object',
    at: { path: ['metadata', 'name'] },
    isNote: !(together && first.load().generated),
    cause: `${idOf(object)} ${places}`,
    message: `${describeObject(object)} is defined ${places}, with different content. ${together ? 'The' : 'In one cluster, the'} one that is applied last replaces the other. Rename one, or merge them.`,
  };
}
