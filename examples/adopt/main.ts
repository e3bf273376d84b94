import { join } from 'node:path';
import { App, Chart, Include } from 'cdk8s';
import { ConfigPolicy } from 'cdk8s-podconfig';

/** An app that was written without this library gets checksums and checks from one line. */
export function createApp(): App {
  const app = new App();
  const chart = new Chart(app, 'legacy');
  new Include(chart, 'Manifests', { url: join(__dirname, 'legacy.yaml') });

  new ConfigPolicy(app, 'Policy');

  return app;
}

if (require.main === module) createApp().synth();
