import { ApiObject } from 'cdk8s';
import { JsonObject } from '../../data/json';
import { errorAt } from '../../store/place';
import { withoutSecrets } from '../../store/secret-errors';
import { canWrap, wrapMethod } from '../../wiring/wrap-method';
import { isWorkloadObject } from '../app-index';

/** Stands between cdk8s and the `toJson` of single objects. It patches no prototype and no global. */
export class Renderer {
  private readonly originals = new WeakMap<ApiObject, () => JsonObject>();
  private depth = 0;

  constructor(private readonly output: (apiObject: ApiObject) => JsonObject) {}

  public get isRendering(): boolean {
    return this.depth > 0;
  }

  /** From now on, whoever calls the object's `toJson` gets the result of `output`. */
  public intercept(apiObject: ApiObject): void {
    if (this.originals.has(apiObject)) return;
    if (!canWrap(apiObject, 'toJson')) {
      if (!isWorkloadObject(apiObject)) return;
      throw errorAt(
        apiObject,
        'its toJson is overridden in another language than TypeScript, so this library cannot wire or stamp it. Make that change with addJsonPatch.',
      );
    }
    this.originals.set(apiObject, apiObject.toJson.bind(apiObject));
    wrapMethod(apiObject, 'toJson', () => this.output(apiObject));
  }

  /** What cdk8s would write. Rendering a cdk8s-plus workload has side effects, so a synthesis does it once. */
  public render(apiObject: ApiObject): JsonObject {
    this.depth++;
    try {
      const original = this.originals.get(apiObject);
      return original ? original() : apiObject.toJson();
    } catch (error) {
      // cdk8s puts the whole object into the error of a failed patch.
      const isSecret = apiObject.kind === 'Secret' || String(error).includes('"kind": "Secret"');
      throw isSecret ? withoutSecrets(error, apiObject, 'rendering it') : error;
    } finally {
      this.depth--;
    }
  }
}
