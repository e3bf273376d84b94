import { ApiObject } from 'cdk8s';
import { IConstruct } from 'constructs';
import { AppIndex, chartIdOf, indexApp, providesConfig, Rendered } from './app-index';
import { withStableTokens } from './steps/deploy-tokens';
import { Problem } from '../checks/problem';
import { JsonObject } from '../data/json';
import { ConfigObject } from '../kubernetes/objects/config-object';
import { manifestsIn } from '../kubernetes/objects/manifest';
import { objectsFrom } from '../kubernetes/resolve/catalog';
import { ConfigPart } from '../store/config-part';
import { settingsFor } from '../store/policies';
import { cached } from '../text/groups';

/**
 * What a synthesis remembers about the app's tree, so that a ConfigMap with a thousand readers is rendered, hashed and
 * checked once. It is dropped as a whole when the tree may have changed.
 */
export class Pass {
  /** The objects whose `toJson` has been called. */
  public readonly handedOut = new Set<ApiObject>();
  public readonly problems = new Map<ConfigObject, readonly Problem[]>();

  private readonly renderedConfigs = new Map<ApiObject, Rendered>();
  private builtIndex?: AppIndex;

  constructor(
    private readonly app: IConstruct,
    private readonly renderJson: (apiObject: ApiObject) => JsonObject,
  ) {}

  public get index(): AppIndex {
    return (this.builtIndex ??= indexApp(this.app, (apiObject) => this.render(apiObject)));
  }

  public render(apiObject: ApiObject): Rendered {
    if (!providesConfig(apiObject)) return { json: this.renderJson(apiObject), objects: [] };
    return cached(this.renderedConfigs, apiObject, () => {
      const json = this.renderJson(apiObject);
      const objects = manifestsIn(json, chartIdOf(apiObject)).flatMap((manifest) =>
        ConfigPart.is(apiObject)
          ? apiObject.describe(manifest)
          : objectsFrom(withStableTokens(manifest), settingsFor(apiObject).customProducers),
      );
      return { json, objects };
    });
  }
}
