import { describeObject, haveSameContent } from '../../kubernetes/objects/config-object';
import { idOf } from '../../kubernetes/objects/manifest';
import { isHook } from '../../kubernetes/resolve/catalog';
import { defineRules, Severity } from '../rule';

export const DUPLICATE_RULES = defineRules({
  name: 'duplicate-object',
  severity: Severity.ERROR,
  description: 'Two configs of one name with different content, of which the cluster keeps the last.',
  details: 'It is a note for objects that the library did not build, and for objects in different charts.',
  wrong: {
    config: "metadata: { name: 'app' }, sources: [Source.literals({ A: '1' })]",
    app: "const more = new Config(chart, 'More', { sources: [Source.literals({ B: '2' })], metadata: { name: 'app' } });\nnew PodConfig(web, 'Config', { envFrom: [settings, more] });",
  },
  right: ["'app' } });", "'more' } });"],
  *object(object, _, catalog) {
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
    const message = `${describeObject(object)} is defined ${places}, with different content. ${together ? 'The' : 'In one cluster, the'} one that is applied last replaces the other. Rename one, or merge them.`;
    yield {
      at: { path: ['metadata', 'name'] },
      isNote: !(together && first.load().generated),
      cause: `${idOf(object)} ${places}`,
      message,
    };
  },
});
