import type { IConfigMap } from 'cdk8s-plus-28';
import { Construct } from 'constructs';
import { ConfigBase } from './config-base';
import { CommonConfigProps, ExistingConfigProps, existingProps } from './config-props';

/** Properties for `Config`. */
export interface ConfigProps extends CommonConfigProps {
  /**
   * Spread the entries over as many ConfigMaps as client-side `kubectl apply` needs. They mount as one folder.
   *
   * @default false
   */
  readonly split?: boolean;
}

/**
 * A ConfigMap built from folders, env files and data.
 */
export class Config extends ConfigBase implements IConfigMap {
  /** A ConfigMap that is managed elsewhere. It wires like any other, and is not written. */
  public static existing(scope: Construct, id: string, props: ExistingConfigProps): Config {
    return new Config(scope, id, existingProps(props));
  }

  /**
   * @param scope The chart, or a construct in it.
   * @param id A name that is unique in the scope.
   * @param props The sources, and the ConfigMap's metadata.
   */
  constructor(scope: Construct, id: string, props: ConfigProps = {}) {
    super(scope, id, 'ConfigMap', props);
  }

  /**
   * The value of one key, for use in code, such as a port number or a host in an Ingress.
   *
   * @throws if the config has no such key, or if its value is binary or managed elsewhere
   */
  public value(name: string): string {
    return this._store.handOutValue(name);
  }
}
