import { join } from 'node:path';
import { App, Chart } from 'cdk8s';
import { Deployment, Volume } from 'cdk8s-plus-28';
import { Config, PodConfig, SecretConfig, Source } from 'cdk8s-podconfig';
import { selfSigned } from './certificate';

/** nginx with TLS. A renewed certificate rolls it. */
export function createApp(): App {
  const app = new App();
  const chart = new Chart(app, 'site', { disableResourceNameHashes: true });

  const config = new Config(chart, 'Config', { sources: [Source.file(join(__dirname, 'nginx.conf'))] });
  const pages = new Config(chart, 'Pages', { sources: [Source.directory(join(__dirname, 'public'))] });
  const tls = SecretConfig.tls(chart, 'Tls', selfSigned(join(__dirname, 'generated')));

  const nginx = new Deployment(chart, 'Nginx', {
    // Without fsGroup, only root could read a 0400 key.
    securityContext: { fsGroup: 101 },
    containers: [
      {
        image: 'nginxinc/nginx-unprivileged:1.27-alpine',
        portNumber: 8443,
        securityContext: { user: 101, group: 101 },
        volumeMounts: [{ path: '/tmp', volume: Volume.fromEmptyDir(chart, 'Tmp', 'tmp') }],
      },
    ],
  });
  new PodConfig(nginx, 'Config', {
    mounts: {
      '/etc/nginx/nginx.conf': config.key('nginx.conf'),
      '/etc/nginx/tls': tls.files({ defaultMode: 0o400 }),
      '/usr/share/nginx/html': pages,
    },
  });

  return app;
}

if (require.main === module) createApp().synth();
