import { join } from 'node:path';
import { App, Chart } from 'cdk8s';
import { ContainerRestartPolicy, Deployment, Probe, Volume } from 'cdk8s-plus-28';
import { Config, ConfigPolicy, PodConfig, ScriptEntrypoint, Source } from 'cdk8s-podconfig';

/** A script as entry point, an init container that makes a writable copy of the config, and a sidecar to wait for. */
export function createApp(): App {
  const app = new App();
  const chart = new Chart(app, 'counter', { disableResourceNameHashes: true });
  // Sidecar containers are on by default from this version.
  new ConfigPolicy(chart, 'Policy', { kubernetesVersion: '1.29' });

  const defaults = new Config(chart, 'Defaults', { sources: [Source.directory(join(__dirname, 'config'))] });
  const base = { image: 'redis:7.4-alpine', securityContext: { user: 999, group: 1000 } };
  const volumeMounts = [{ path: '/var/app', volume: Volume.fromEmptyDir(chart, 'State', 'state') }];

  const counter = new Deployment(chart, 'App', {
    initContainers: [
      { ...base, name: 'copy-config', volumeMounts },
      {
        // The kubelet starts the next container only when this probe passes.
        ...base,
        name: 'cache',
        command: ['redis-server', '--save', ''],
        restartPolicy: ContainerRestartPolicy.ALWAYS,
        startup: Probe.fromCommand(['redis-cli', 'ping']),
      },
    ],
    containers: [{ ...base, volumeMounts }],
  });
  new PodConfig(counter, 'CopyConfig', {
    container: 'copy-config',
    mounts: { '/defaults': defaults },
    command: ['cp', '/defaults/app.ini', '/var/app/app.ini'],
  });
  new ScriptEntrypoint(counter, 'Start', { path: join(__dirname, 'start.sh'), args: ['/var/app/app.ini'] });

  return app;
}

if (require.main === module) createApp().synth();
