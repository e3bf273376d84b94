import { join } from 'node:path';
import { App, Chart, Helm } from 'cdk8s';
import { Config, Source } from 'cdk8s-podconfig';

/** A folder for a Helm chart that knows nothing of this library. It needs `helm` on PATH, or its path in HELM. */
export function createApp(overrides: Source[] = []): App {
  const app = new App();
  const chart = new Chart(app, 'edge', { disableResourceNameHashes: true });

  const site = new Config(chart, 'Site', { sources: [Source.directory(join(__dirname, 'config'))], overrides });
  new Helm(chart, 'Proxy', {
    chart: join(__dirname, 'chart'),
    helmExecutable: process.env.HELM,
    releaseName: 'proxy',
    values: {
      // The volume lists the items that rebuild the folder's tree.
      extraVolumes: [site.files().toVolume('site')],
      extraVolumeMounts: [{ name: 'site', mountPath: '/etc/nginx/conf.d' }],
      // The library stamps the chart's Deployment by itself. An operator's pods would need this line.
      podAnnotations: { 'checksum/site': site.checksum },
    },
  });

  return app;
}

if (require.main === module) createApp().synth();
