import { join } from 'node:path';
import { App, Chart } from 'cdk8s';
import { Deployment, Volume } from 'cdk8s-plus-28';
import { Config, ConfigApp, PodConfig, SecretConfig, Source } from 'cdk8s-podconfig';

/** nginx from a config folder, and a worker that shares its settings but reads one key. */
export function createApp(folder = __dirname): App {
  const app = new ConfigApp();
  const chart = new Chart(app, 'shop', { disableResourceNameHashes: true });

  const site = new Config(chart, 'Site', { sources: [Source.directory(join(folder, 'config/nginx'))] });
  const pages = new Config(chart, 'Pages', { sources: [Source.directory(join(folder, 'public'))] });
  const settings = new Config(chart, 'Settings', {
    sources: [Source.envFile(join(folder, 'config/base.env'))],
    overrides: [Source.envFile(join(folder, 'config/production.env'))],
  });
  const db = new SecretConfig(chart, 'Db', { sources: [Source.envFile(join(folder, 'secrets/db.env'))] });

  const web = new Deployment(chart, 'Web', {
    containers: [
      {
        image: 'nginxinc/nginx-unprivileged:1.27-alpine',
        portNumber: 8080,
        securityContext: { user: 101, group: 101 },
        volumeMounts: [{ path: '/tmp', volume: Volume.fromEmptyDir(chart, 'Tmp', 'tmp') }],
      },
    ],
  });
  new PodConfig(web, 'Config', {
    envFrom: [settings.withPrefix('APP_')],
    env: { DB_PASSWORD: db.key('password'), MODE: 'production' },
    mounts: {
      '/etc/nginx/nginx.conf': site.key('nginx.conf'),
      '/etc/nginx/conf.d': site.files({ items: { 'site.conf': 'default.conf' }, defaultMode: 0o444 }),
      '/usr/share/nginx/html': pages,
    },
  });

  // It restarts when QUEUE changes, and for no other setting.
  const worker = new Deployment(chart, 'Worker', {
    containers: [{ image: 'busybox:1.37', securityContext: { user: 65534, group: 65534 } }],
  });
  new PodConfig(worker, 'Config', {
    env: { QUEUE: settings.key('QUEUE') },
    command: ['sh', '-c', 'while true; do echo "draining $QUEUE"; sleep 60; done'],
  });

  return app;
}

if (require.main === module) createApp().synth();
