import { join } from 'node:path';
import { App, Chart } from 'cdk8s';
import { Deployment } from 'cdk8s-plus-28';
import { Config, PodConfig, SecretConfig, Source } from 'cdk8s-podconfig';
import { Construct } from 'constructs';

class Storefront extends Chart {
  constructor(scope: Construct, environment: string, features: Record<string, boolean>) {
    super(scope, environment, { namespace: environment, disableResourceNameHashes: true });

    const settings = new Config(this, 'Settings', {
      sources: [Source.envFile(join(__dirname, 'config/base.env'))],
      overrides: [Source.envFile(join(__dirname, `config/${environment}.env`))],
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

    // A real app would read the password with Source.sops or Source.fromEnv.
    const database = new SecretConfig(this, 'Database', {
      sources: [Source.literals({ password: `sample/${environment}?` })],
    });
    const password = database.key('password').urlEncoded();
    const connection = new SecretConfig(this, 'Connection', {
      sources: [Source.literals({ DATABASE_URL: `postgres://shop:${password}@db.${settings.key('DOMAIN')}/shop` })],
    });

    const web = new Deployment(this, 'Web', {
      containers: [{ image: 'busybox:1.37', securityContext: { user: 65534, group: 65534 } }],
    });
    new PodConfig(web, 'Config', {
      env: { API_URL: settings.key('API_URL') },
      envFrom: [connection],
      mounts: { '/srv/www': frontend },
      command: ['httpd', '-f', '-h', '/srv/www'],
      args: ['-p', `0.0.0.0:${settings.key('PORT')}`, '-r', settings.key('REALM')],
    });
  }
}

/** One app in two environments, from layered env files, a template and a merge, with a password in a URL. */
export function createApp(): App {
  const app = new App();
  new Storefront(app, 'dev', { newCheckout: true });
  new Storefront(app, 'production', { newCheckout: false });
  return app;
}

if (require.main === module) createApp().synth();
