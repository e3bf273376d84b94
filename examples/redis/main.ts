import { join } from 'node:path';
import { App, Chart } from 'cdk8s';
import { Deployment } from 'cdk8s-plus-28';
import { Config, PodConfig, Source } from 'cdk8s-podconfig';

/** Redis from a config file. */
export function createApp(): App {
  const app = new App();
  const chart = new Chart(app, 'cache', { disableResourceNameHashes: true });

  const config = new Config(chart, 'Config', { sources: [Source.file(join(__dirname, 'redis.conf'))] });
  const redis = new Deployment(chart, 'Redis', {
    replicas: 1,
    containers: [{ image: 'redis:7.4-alpine', portNumber: 6379, securityContext: { user: 999, group: 1000 } }],
  });
  new PodConfig(redis, 'Config', {
    mounts: { '/etc/redis': config },
    command: ['redis-server', '/etc/redis/redis.conf'],
  });

  return app;
}

if (require.main === module) createApp().synth();
