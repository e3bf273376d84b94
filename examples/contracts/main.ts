import { join } from 'node:path';
import { App, Chart } from 'cdk8s';
import { Deployment } from 'cdk8s-plus-28';
import { Config, ConfigPolicy, Contract, PodConfig, Source } from 'cdk8s-podconfig';
import { envSchema } from './app/env';

const here = (path: string): string => join(__dirname, path);

/** The app's own schemas and checker judge what its container gets. */
export function createApp(moreVariables: Source[] = [], moreFiles: Source[] = []): App {
  const app = new App();
  new ConfigPolicy(app, 'Policy', { strict: true });
  const chart = new Chart(app, 'shop', { disableResourceNameHashes: true });

  const settings = new Config(chart, 'Settings', {
    sources: [Source.envFile(here('config/base.env'))],
    overrides: [Source.envFile(here('config/production.env')), ...moreVariables],
  });
  const files = new Config(chart, 'Files', {
    sources: [Source.file(here('config/limits.yaml')), Source.file(here('config/server.js'))],
    overrides: moreFiles,
  });

  const web = new Deployment(chart, 'Web', {
    containers: [{ image: 'node:22-alpine', portNumber: 8080, securityContext: { user: 1000, group: 1000 } }],
  });
  new PodConfig(web, 'Config', {
    envFrom: [settings],
    mounts: { '/etc/shop': files },
    command: ['node', '/etc/shop/server.js'],
    contracts: [
      Contract.env(envSchema),
      Contract.file('/etc/shop/limits.yaml', here('app/limits.schema.yaml')),
      Contract.command(['node', '--check', '/etc/shop/server.js']),
      ({ env }) => (env.LOG_LEVEL?.value === 'debug' ? [`LOG_LEVEL is too loud (${env.LOG_LEVEL.origin})`] : []),
    ],
  });

  return app;
}

if (require.main === module) createApp().synth();
