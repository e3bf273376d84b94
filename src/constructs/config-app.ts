import { App, AppProps } from 'cdk8s';
import { checkedOptions } from './arguments';
import { stateOf, Writer } from '../store/app-state';
import { synthesizeToFolder, synthesizeToText } from '../synthesis/output/config-app';
import { Synthesis } from '../synthesis/synthesis';
import { Shape } from '../text/options';

/** Properties for `ConfigApp`. */
export interface ConfigAppProps extends AppProps {
  /**
   * With a file for each resource, start each file's name with a rank, so that `kubectl apply -f dist` creates config
   * before its readers: `0-` for Namespaces and CRDs, `1-` for config and what produces it, and `2-` for the rest.
   *
   * @default false
   */
  readonly configFirst?: boolean;
}

const APP_PROPS: Shape<ConfigAppProps> = {
  outdir: 'any',
  outputFileExtension: 'any',
  yamlOutputType: 'any',
  recordConstructMetadata: 'flag',
  resolvers: 'any',
  configFirst: 'flag',
};

/**
 * Takes the place of cdk8s's `App`, and writes the same files and objects in the same order. It writes any string
 * exactly, writes nothing unless all goes well, and is faster.
 *
 * @example
 * const app = new ConfigApp();
 * new Chart(app, 'shop');
 * app.synth();
 */
export class ConfigApp extends App {
  readonly #configFirst: boolean;
  readonly #recordsMetadata: boolean;

  /** @param props Those of cdk8s's `App`, and `configFirst`. */
  constructor(props: ConfigAppProps = {}) {
    super(props);
    stateOf(this, Writer).isExact = true;
    Synthesis.of(this);
    const { configFirst = false, recordConstructMetadata } = checkedOptions(this, props, APP_PROPS, 'ConfigApp');
    this.#configFirst = configFirst;
    this.#recordsMetadata = recordConstructMetadata ?? process.env.CDK8S_RECORD_CONSTRUCT_METADATA === 'true';
  }

  /**
   * Writes all manifests to the output folder. Only its owner may read a file that holds a Secret.
   *
   * @throws if a validation or a check fails. The folder is then as it was.
   */
  public synth(): void {
    synthesizeToFolder(this, { configFirst: this.#configFirst, recordsMetadata: this.#recordsMetadata });
  }

  /** Returns all manifests as one stream of YAML. */
  public synthYaml(): string {
    return synthesizeToText(this);
  }
}
