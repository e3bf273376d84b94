import { join } from 'node:path';
import { App, Chart } from 'cdk8s';
import { Deployment, ServiceAccount } from 'cdk8s-plus-28';
import { PodConfig, SecretConfig, Source } from 'cdk8s-podconfig';

/**
 * A private registry, and secrets from SOPS.
 *
 * As it stands it runs keyless, as a pull-request job would. To deploy it, set SOPS_FILE to an env file of your own
 * with the same keys, and REGISTRY_TOKEN, and name your registry.
 */
export function createApp({ SOPS_FILE, REGISTRY_TOKEN = 'demo-only' }: NodeJS.ProcessEnv = {}): App {
  const app = new App();
  const chart = new Chart(app, 'billing', { disableResourceNameHashes: true });

  const registry = SecretConfig.dockerRegistry(chart, 'Registry', {
    server: 'registry.example.com',
    username: 'deploy',
    password: REGISTRY_TOKEN,
  });
  const serviceAccount = new ServiceAccount(chart, 'Account');
  registry.attachToServiceAccount(serviceAccount);

  const secrets = new SecretConfig(chart, 'Secrets', {
    sources: [SOPS_FILE ? Source.sops(SOPS_FILE) : Source.sops(join(__dirname, 'sample.enc.env'), { keyless: true })],
  });

  const api = new Deployment(chart, 'Api', {
    serviceAccount,
    containers: [{ image: 'registry.example.com/billing:1.0.0', securityContext: { user: 10001, group: 10001 } }],
  });
  new PodConfig(api, 'Config', { env: { API_TOKEN: secrets.key('API_TOKEN') } });

  return app;
}

if (require.main === module) createApp(process.env).synth();
