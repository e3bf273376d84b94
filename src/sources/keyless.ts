/** The last sentence of an error that keyless mode would avoid. */
export const KEYLESS_ADVICE = 'To check without the secrets, set CDK8S_PODCONFIG_KEYLESS=1.';

/** Whether a source should do without the values that it cannot get. Its own option wins over the environment. */
export function isKeyless(option: boolean | undefined): boolean {
  return option ?? ['1', 'true'].includes(process.env.CDK8S_PODCONFIG_KEYLESS ?? '');
}
