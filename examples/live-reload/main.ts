import { join } from 'node:path';
import { App, Chart } from 'cdk8s';
import { Deployment, Volume } from 'cdk8s-plus-28';
import { Config, PodConfig, ReloadSidecar, Source } from 'cdk8s-podconfig';

/** Prometheus reloads its file in place, and restarts only for its flags. */
export function createApp(retention = '15d', overrides: Source[] = []): App {
  const app = new App();
  const chart = new Chart(app, 'monitoring', { disableResourceNameHashes: true });

  const files = new Config(chart, 'Files', { sources: [Source.directory(join(__dirname, 'config'))], overrides });
  const flags = new Config(chart, 'Flags', { sources: [Source.literals({ retention })] });

  const prometheus = new Deployment(chart, 'Prometheus', {
    replicas: 1,
    containers: [
      {
        image: 'prom/prometheus:v3.5.0',
        portNumber: 9090,
        securityContext: { user: 65534, group: 65534 },
        volumeMounts: [{ path: '/prometheus', volume: Volume.fromEmptyDir(chart, 'Data', 'data') }],
      },
    ],
  });
  new PodConfig(prometheus, 'Config', {
    mounts: { '/etc/prometheus': files.files({ live: true }) },
    args: [
      '--config.file=/etc/prometheus/prometheus.yml',
      '--storage.tsdb.path=/prometheus',
      `--storage.tsdb.retention.time=${flags.key('retention')}`,
      '--web.enable-lifecycle',
    ],
  });
  new ReloadSidecar(prometheus, 'Reload', { webhookUrl: 'http://localhost:9090/-/reload' });

  return app;
}

if (require.main === module) createApp().synth();
