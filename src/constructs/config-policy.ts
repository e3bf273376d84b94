import { Construct } from 'constructs';
import { checkedOptions, checkedScope } from './arguments';
import { CHECK_OPTIONS, CheckOptions, toSettings } from '../checks/settings';
import { errorAt, withPlace } from '../store/place';
import { setPolicy } from '../store/policies';
import { Synthesis } from '../synthesis/synthesis';
import { Shape } from '../text/options';

/** Properties for `ConfigPolicy`. */
export interface ConfigPolicyProps extends CheckOptions {
  /**
   * Turns the checksums and hashed names of Secrets into HMACs, so that they cannot be used to test guesses.
   * Changing it restarts every pod that reads a Secret.
   *
   * @default - the environment variable `CDK8S_PODCONFIG_CHECKSUM_KEY`, or else no key
   */
  readonly secretChecksumKey?: string;

  /**
   * Roll the readers of a SealedSecret when its ciphertext changes. A new pod may start before the controller has
   * unsealed the new value, and then keeps the old one.
   *
   * @default false
   */
  readonly sealedSecretChecksums?: boolean;
}

const POLICY_PROPS: Shape<ConfigPolicyProps> = {
  ...CHECK_OPTIONS,
  secretChecksumKey: 'any',
  sealedSecretChecksums: 'flag',
};

/**
 * Puts every workload under its scope under checksums and checks, whoever built it, and holds their settings.
 *
 * The nearest policy above an object applies, as a whole.
 */
export class ConfigPolicy extends Construct {
  /**
   * @param scope The app, chart or construct whose objects it covers.
   * @param id A name that is unique in the scope.
   * @param props The settings of checksums and checks.
   */
  constructor(scope: Construct, id: string, props: ConfigPolicyProps = {}) {
    super(checkedScope(scope, id, 'ConfigPolicy'), id);
    const {
      secretChecksumKey: secretKey,
      sealedSecretChecksums: sealedSecrets,
      ...options
    } = checkedOptions(this, props, POLICY_PROPS, 'ConfigPolicy');
    if (secretKey === '' || typeof (secretKey ?? '') !== 'string') {
      throw errorAt(this, '"secretChecksumKey" is empty or not a string. Give it a long random text, or leave it out.');
    }
    const policy = { owner: this, settings: withPlace(this, () => toSettings(options)), secretKey, sealedSecrets };
    setPolicy(scope, policy);
    Synthesis.of(this).addPolicy(scope, policy);
  }
}
