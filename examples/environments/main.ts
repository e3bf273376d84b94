import { join } from 'node:path';
import { App, Chart } from 'cdk8s';
import { Deployment } from 'cdk8s-plus-28';
import { Config, ConfigPolicy, PodConfig, SecretConfig, Source } from 'cdk8s-podconfig';
import { Construct } from 'constructs';

const BUSYBOX = { image: 'busybox:1.37', securityContext: { user: 65534, group: 65534 } };

class Storefront extends Chart {
  constructor(scope: Construct, environment: string, features: Record<string, boolean>) {
    super(scope, environment, { namespace: environment, disableResourceNameHashes: true });

    const settings = new Config(this, 'Settings', {
      sources: [Source.envFile(join(__dirname, 'config/base.env'))],
      overrides: [Source.envFile(join(__dirname, `config/${environment}.env`))],
      expandAfterLayers: true,
    });
    // A hashed name keeps the old files there for a rollback.
    const frontend = new Config(this, 'Frontend', {
      sources: [
        Source.template(join(__dirname, 'config/index.html'), { variables: settings }),
        Source.file(join(__dirname, 'config/config.json')),
      ],
      overrides: [Source.merge('config.json', { environment, features })],
      hashedName: true,
      retain: true,
    });

    // `keyless` lets the example run with no secrets. A real app leaves it out, so that a deployment needs them.
    const secrets = new SecretConfig(this, 'Secrets', {
      sources: [Source.fromEnv(['DB_PASSWORD'], { prefix: `${environment.toUpperCase()}_`, keyless: true })],
    });
    const password = secrets.key('DB_PASSWORD').urlEncoded();
    const connection = new SecretConfig(this, 'Connection', {
      sources: [Source.literals({ DATABASE_URL: `postgres://shop:${password}@db.${settings.key('DOMAIN')}/shop` })],
    });

    new PodConfig(new Deployment(this, 'Web', { containers: [BUSYBOX] }), 'Config', {
      env: { API_URL: settings.key('API_URL') },
      envFrom: [connection],
      mounts: { '/srv/www': frontend },
      command: ['httpd', '-f', '-h', '/srv/www'],
      args: ['-p', `0.0.0.0:${settings.key('PORT')}`, '-r', settings.key('REALM')],
    });
    // The mailer reads only its own keys, and so restarts only for those.
    new PodConfig(new Deployment(this, 'Mailer', { containers: [BUSYBOX] }), 'Config', {
      env: { ...settings.pick(['MAIL_*']), WORKERS: 2, DRY_RUN: environment !== 'production' },
      command: ['sleep', 'infinity'],
    });
  }
}

/** One app in two environments, from layered env files, a template, a merge, and the secrets of a CI job. */
export function createApp(): App {
  const app = new App();
  new ConfigPolicy(app, 'Policy', { settingsFile: join(__dirname, 'cdk8s-podconfig.yaml') });
  new Storefront(app, 'dev', { newCheckout: true });
  new Storefront(app, 'production', { newCheckout: false });
  return app;
}

if (require.main === module) createApp().synth();
