import { isDeepStrictEqual } from 'node:util';
import { ApiObject } from 'cdk8s';
import { ConfigObject } from '../kubernetes/config-object';
import { JsonObject } from '../kubernetes/json';
import { manifestsIn } from '../kubernetes/manifest';
import { objectFrom } from '../kubernetes/resolve/catalog';
import { ConfigPart } from '../store/config-part';
import { wrapMethod } from '../wiring/wrap-method';

/** An object that holds or produces config, as rendered. */
export interface RenderedConfig {
  readonly json: JsonObject;
  readonly objects: readonly ConfigObject[];
}

/** Stands between cdk8s and the `toJson` of single objects. It patches no prototype and no global. */
export class Renderer {
  private readonly originals = new WeakMap<ApiObject, () => JsonObject>();
  private readonly configs = new WeakMap<ApiObject, RenderedConfig & { pass: number }>();
  private pass = 0;
  private depth = 0;

  constructor(private readonly output: (apiObject: ApiObject) => JsonObject) {}

  public get isRendering(): boolean {
    return this.depth > 0;
  }

  /** From now on, cdk8s gets `output` for this object. */
  public intercept(apiObject: ApiObject): void {
    if (this.originals.has(apiObject)) return;
    this.originals.set(apiObject, apiObject.toJson.bind(apiObject));
    wrapMethod(apiObject, 'toJson', () => this.output(apiObject));
  }

  /** Anything may have changed since the last pass. */
  public beginPass(): void {
    this.pass++;
  }

  /** What cdk8s would write. For a cdk8s-plus workload each call has side effects, so make one in a synthesis. */
  public render(apiObject: ApiObject): JsonObject {
    this.depth++;
    try {
      return this.originals.get(apiObject)?.() ?? apiObject.toJson();
    } finally {
      this.depth--;
    }
  }

  /** Rendered once in a pass, however many pods read it. If it comes out as before, so do its hashes. */
  public renderConfig(apiObject: ApiObject): RenderedConfig {
    const last = this.configs.get(apiObject);
    if (last?.pass === this.pass) return last;

    const json = this.render(apiObject);
    const read = (): ConfigObject[] =>
      manifestsIn(json, unitOf(apiObject)).flatMap((manifest) =>
        ConfigPart.is(apiObject) ? apiObject.describe(manifest) : (objectFrom(manifest) ?? []),
      );
    const rendered = {
      json,
      pass: this.pass,
      objects: last && isDeepStrictEqual(last.json, json) ? last.objects : read(),
    };
    this.configs.set(apiObject, rendered);
    return rendered;
  }
}

export function unitOf(apiObject: ApiObject): string {
  return apiObject.chart.node.addr;
}
