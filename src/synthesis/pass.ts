import { ApiObject } from 'cdk8s';
import { IConstruct } from 'constructs';
import { AppIndex, chartIdOf, indexApp, providesConfig, Rendered } from './app-index';
import { Renderer } from './hook/renderer';
import { withStableTokens } from './steps/deploy-tokens';
import { Problem } from '../checks/problem';
import { ConfigObject } from '../kubernetes/objects/config-object';
import { manifestsIn } from '../kubernetes/objects/manifest';
import { objectsFrom } from '../kubernetes/resolve/catalog';
import { ConfigPart } from '../store/config-part';
import { settingsFor } from '../store/policies';
import { cached } from '../text/groups';

/**
 * Everything that synthesis remembers about the app, so that a ConfigMap with a thousand readers is rendered, hashed
 * and checked once.
 *
 * A pass writes each object at most once, within one call from outside such as `app.synth()` or `chart.toJson()`.
 * After that the app may have changed, so the pass is dropped as a whole.
 */
export class Pass {
  /** The objects whose JSON has been handed to cdk8s. */
  public readonly written = new Set<ApiObject>();
  private readonly renderedConfigs = new Map<ApiObject, Rendered>();
  private readonly problems = new Map<ConfigObject, readonly Problem[]>();
  private builtIndex?: AppIndex;

  constructor(
    private readonly root: IConstruct,
    private readonly renderer: Renderer,
  ) {}

  public get index(): AppIndex {
    return (this.builtIndex ??= indexApp(this.root, (apiObject) => this.render(apiObject)));
  }

  public render(apiObject: ApiObject): Rendered {
    if (!providesConfig(apiObject)) return { json: this.renderer.render(apiObject), objects: [] };
    return cached(this.renderedConfigs, apiObject, () => {
      const json = this.renderer.render(apiObject);
      const objects = manifestsIn(json, chartIdOf(apiObject)).flatMap((manifest) =>
        ConfigPart.is(apiObject)
          ? apiObject.describe(manifest)
          : objectsFrom(withStableTokens(manifest), settingsFor(apiObject).customProducers),
      );
      return { json, objects };
    });
  }

  public problemsOf(object: ConfigObject, find: () => Problem[]): readonly Problem[] {
    return cached(this.problems, object, find);
  }
}
