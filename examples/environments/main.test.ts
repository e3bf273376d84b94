import { Preview, Snapshot } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { createApp } from './main';

test('manifests', () => {
  expect(Snapshot.of(createApp(), { maskChecksums: true, maxValueBytes: 100 })).toMatchSnapshot();
});

test('production sets every name that dev does', () => {
  const [dev, production] = createApp().charts;
  expect(dev).toHaveSameConfigNames(production);
});

test('each environment gets its own flags, variables and files', () => {
  const preview = Preview.of(createApp());
  const dev = preview.container('Deployment/dev-web');
  const production = preview.container('Deployment/production-web');

  expect(preview).toHaveNoConfigFindings();
  expect(dev.argv.slice(4)).toEqual(['-p', '0.0.0.0:8080', '-r', 'Storefront']);
  expect(production.argv).toContain('0.0.0.0:8000');
  expect(dev).toHaveEnv('API_URL', 'https://api.dev.example.com');
  expect(preview.container('Deployment/production-mailer')).toHaveEnv('MAIL_FROM', 'shop@example.com');
  expect(production).toHaveFile('/srv/www/config.json', /"newCheckout": false/);
  expect(production).toHaveFile('/srv/www/config.json', /"search": true/);
  expect(dev).toHaveFile('/srv/www/index.html', /<title>Storefront at dev\.example\.com</);
});

test("an environment's password comes from its own variable, and is encoded for the URL", () => {
  process.env.DEV_DB_PASSWORD = 'a/sample/password/of/some/length?';
  const dev = Preview.of(createApp(), { reveal: true }).container('Deployment/dev-web');

  expect(dev).toHaveEnv(
    'DATABASE_URL',
    'postgres://shop:a%2Fsample%2Fpassword%2Fof%2Fsome%2Flength%3F@db.dev.example.com/shop',
  );
});
