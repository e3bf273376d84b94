import { Recipe, SourceContext, SourceEntry } from '../entry';

export interface LayerContext extends SourceContext {
  /** Only with `expandAfterLayers`: the last definition of each name, even one that is left out or removed. */
  readonly latest?: Map<string, SourceEntry>;
}

/** Expanding follows references on the call stack, which has room for not many more. */
const MAX_CHAIN = 500;

/** Fills in the references of one line. `chain` lists the entries that wait for it, and ends with its own. */
export type Expand = (chain: readonly SourceEntry[]) => SourceEntry;

/** With `expandAfterLayers`, what stands for the value of a line with references until every layer has been read. */
class Unexpanded extends Recipe {
  public expanded?: SourceEntry;

  constructor(
    public readonly expand: Expand,
    { name, origin }: SourceEntry,
  ) {
    super(() => {
      throw new Error(
        `${origin}: ${name} has no value until every layer has been read, so no later layer can build on it. Drop "expandAfterLayers", or set the whole value there.`,
      );
    });
  }
}

export function expandedLater(entry: SourceEntry, expand: Expand): SourceEntry {
  return { ...entry, value: new Unexpanded(expand, entry) };
}

/** The entry with its references filled in, which happens once. `waiting` lists the entries that need it. */
export function expanded(entry: SourceEntry, waiting: readonly SourceEntry[] = []): SourceEntry {
  const { value } = entry;
  if (!(value instanceof Unexpanded)) return entry;
  if (waiting.includes(entry)) return { ...entry, value: backTo(value, waiting.slice(waiting.indexOf(entry))) };
  if (waiting.length > MAX_CHAIN) {
    const [{ name, origin }] = waiting;
    throw new Error(`${origin}: ${name} is built through more than ${MAX_CHAIN} keys in a row. Shorten the chain.`);
  }
  return (value.expanded ??= value.expand([...waiting, entry]));
}

/**
 * The value behind a reference that closes a circle. That is no error yet, because the reference may stand in a default
 * that is not needed, as in `B=${SET:-${A}}`. It is one if working out the value leads here again.
 */
function backTo(start: Unexpanded, circle: readonly SourceEntry[]): Recipe {
  let isEntered = false;
  return new Recipe((settle) => {
    if (isEntered) {
      const steps = circle.map(({ name, origin }) => `${name} (${origin})`).join(' needs ');
      throw new Error(`${steps} needs ${circle[0].name}. Break the cycle: each name stands for its final value.`);
    }
    isEntered = true;
    try {
      return settle(start.expanded!.value) as string;
    } finally {
      isEntered = false;
    }
  });
}
