import { Construct } from 'constructs';
import { CheckOptions, toSettings } from '../checks/settings';
import { errorAt, withPlace } from '../store/place';
import { setPolicy } from '../store/policies';
import { Synthesis } from '../synthesis/synthesis';

/** Properties for `ConfigPolicy`. */
export interface ConfigPolicyProps extends CheckOptions {
  /**
   * Turns the checksums and hashed names of Secrets into HMACs, so that they cannot be used to test guesses.
   * Changing it restarts every pod that reads a Secret.
   *
   * @default - the environment variable `CDK8S_PODCONFIG_CHECKSUM_KEY`, or else no key
   */
  readonly secretChecksumKey?: string;
}

/**
 * Puts every workload under its scope under checksums and checks, whoever built it, and holds their settings.
 *
 * The nearest policy above an object applies, as a whole.
 */
export class ConfigPolicy extends Construct {
  constructor(scope: Construct, id: string, props: ConfigPolicyProps = {}) {
    super(scope, id);
    if (props.secretChecksumKey === '') {
      throw errorAt(this, '"secretChecksumKey" is empty. Give it a long random value, or leave it out.');
    }
    setPolicy(scope, {
      owner: this,
      settings: withPlace(this, () => toSettings(props)),
      secretKey: props.secretChecksumKey,
    });
    Synthesis.of(this).addPolicy(scope);
  }
}
