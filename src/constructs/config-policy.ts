import { Construct } from 'constructs';
import { checkedOptions, checkedScope } from './arguments';
import { CheckOptions, overridden, SETTING_OPTIONS, toSettings } from '../checks/settings';
import { parseSettings } from '../checks/settings-file';
import { displayPath, readWholeFile, toPath } from '../io/disk';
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

  /**
   * The path of a settings file, such as the `cdk8s-podconfig.yaml` that the commands read. The other props win over
   * it, and add to its lists.
   *
   * @default - no file is read
   */
  readonly settingsFile?: string;
}

const POLICY_PROPS: Shape<ConfigPolicyProps> = { ...SETTING_OPTIONS, secretChecksumKey: 'any', settingsFile: 'text' };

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
      settingsFile,
      ...options
    } = checkedOptions(this, props, POLICY_PROPS, 'ConfigPolicy');
    if (secretKey === '' || typeof (secretKey ?? '') !== 'string') {
      throw errorAt(this, '"secretChecksumKey" is empty or not a string. Give it a long random text, or leave it out.');
    }
    const settings = withPlace(this, () => {
      const path = settingsFile === undefined ? undefined : toPath(settingsFile);
      const inFile = path === undefined ? {} : parseSettings(readWholeFile(path), displayPath(path));
      return toSettings(overridden(inFile, options));
    });
    setPolicy(scope, { owner: this, settings, secretKey });
    Synthesis.of(this).addPolicy(scope);
  }
}
