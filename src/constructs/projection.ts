import { ConfigBase } from './config-base';
import { ConfigFiles } from './config-files';
import { ConfigKey } from './config-key';
import { isResourceField, podFieldFault } from '../kubernetes/resolve/downward';
import { requireThisCopy } from '../store/copies';
import { readOptions, Shape } from '../text/options';
import { quote } from '../text/printable';
import { requireDistinctPaths, requireMode } from '../wiring/mount-rules';
import { FileSelection, MountPlan } from '../wiring/volumes';

/** Options for `Projection.of`. */
export interface ProjectionOptions {
  /**
   * Downward-API fields by path, such as `{ labels: 'metadata.labels', memory: 'limits.memory' }`.
   *
   * @default - none
   */
  readonly fields?: { [path: string]: string };

  /**
   * The mode of the files that have none of their own.
   *
   * @default 0o644
   */
  readonly defaultMode?: number;
}

const PLACE = 'Projection.of';
const PROJECTION_OPTIONS: Shape<ProjectionOptions> = { fields: 'map', defaultMode: 'any' };

/**
 * Several configs, Secrets and downward-API fields in one directory, for `mounts`.
 */
export class Projection {
  /** Two files at one path are refused. */
  public static of(sources: (ConfigBase | ConfigFiles | ConfigKey)[], options: ProjectionOptions = {}): Projection {
    const notes: string[] = [];
    const { defaultMode, fields: givenFields } = readOptions(options, PROJECTION_OPTIONS, PLACE, (note) =>
      notes.push(note),
    );
    const fields = Object.fromEntries(Object.entries(givenFields ?? {}).map(([path, field]) => [path, String(field)]));
    if (!Array.isArray(sources) || sources.length + Object.keys(fields).length === 0) {
      throw new Error(`${PLACE}: it needs a list with at least one config, or a field.`);
    }
    requireMode(PLACE, defaultMode);
    for (const field of Object.values(fields)) {
      const expected = !isResourceField(field) && podFieldFault({ type: 'field', path: field }, 'file');
      if (expected) {
        throw new Error(
          `${PLACE}: a file cannot hold the field ${quote(field)}. Use a resource such as limits.memory, or ${expected}.`,
        );
      }
    }

    const plans = sources.map(planOf);
    const selections = plans.flatMap((plan) => plan.selections);
    const live = plans.some((plan) => plan.live);
    if (live && !plans.every((plan) => plan.live)) {
      throw new Error(
        `${PLACE}: one volume is live or not as a whole. Mark every source with files({ live: true }), or mount them apart.`,
      );
    }
    requireDistinctPaths(PLACE, [
      ...selections.flatMap(({ store, files }) =>
        files.map(({ path, location }) => [path, `${store.description} key ${quote(location.name)}`] as const),
      ),
      ...Object.entries(fields).map(([path, field]) => [path, `the field ${field}`] as const),
    ]);
    selections.forEach(requireListable);
    return new Projection({ selections, fields, defaultMode, live }, notes);
  }

  private constructor(
    private readonly plan: MountPlan,
    private readonly notes: readonly string[],
  ) {}

  /**
   * A projection is no construct, so the `PodConfig` that mounts it reports its unknown options.
   *
   * @internal
   */
  public get _notes(): readonly string[] {
    return this.notes;
  }

  /** @internal */
  public get _plan(): MountPlan {
    return this.plan;
  }
}

function planOf(source: ConfigBase | ConfigFiles | ConfigKey): MountPlan {
  requireThisCopy(source);
  if (source instanceof ConfigKey) return { selections: [source._selection], live: false };
  const files = source instanceof ConfigBase ? source.files() : source;
  if (!(files instanceof ConfigFiles)) {
    throw new Error(`${PLACE}: each source must be a Config, a SecretConfig, or the files() or key() of one.`);
  }
  if (files._plan.subPath !== undefined) {
    throw new Error(`${PLACE}: "subPath" applies to a whole mount. Choose files with "items".`);
  }
  return files._plan;
}

/** Within a projected volume, only a listed file can have a mode of its own. */
function requireListable({ store, whole, defaultMode }: FileSelection): void {
  if (whole && defaultMode !== undefined && !store.traits.keysKnown) {
    throw new Error(
      `${PLACE}: the keys of ${store.description} are not known, so its files cannot get their own mode. Declare "keys", or set the projection's defaultMode.`,
    );
  }
}
