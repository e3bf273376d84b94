// Real servers on loopback, started from what `preview --out` wrote. Needs Debian's redis-server and nginx-light.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { get } from 'node:https';
import { AddressInfo, connect, createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { App } from 'cdk8s';
import { Config, SecretConfig, Source } from 'cdk8s-podconfig';
import { selfSigned } from '../../examples/nginx-tls/certificate';
import { createApp as nginxTls } from '../../examples/nginx-tls/main';
import { createApp as redis } from '../../examples/redis/main';
import { createApp as shop } from '../../examples/shop/main';
import { deployment, newChart } from '../harness/apps';
import { ROOT, workspace, write } from '../harness/workspace';

const LOOPBACK = '127.0.0.1';
const NGINX = '/usr/sbin/nginx';

// nginx's workers do not run as the user who made the folder.
beforeEach(() => chmodSync(workspace(), 0o755));

/** Writes the container's files below `root/`, and gives its preview. */
function previewInto(app: App, ...selection: string[]) {
  write({ 'm.yaml': app.synthYaml() });
  const argv = [
    join(ROOT, 'lib/cli/main.js'),
    'preview',
    'm.yaml',
    '--out',
    'root',
    '--reveal',
    '--format',
    'json',
    ...selection,
  ];
  return JSON.parse(execFileSync(process.execPath, argv, { encoding: 'utf8', stdio: 'pipe' })).containers[0];
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Runs a server for as long as `use` takes. */
async function withServer(port: number, [program, ...args]: string[], use: () => unknown) {
  const server = spawn(program, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  await once(server, 'spawn');
  try {
    await untilListening(port);
    await use();
  } finally {
    if (server.kill()) await once(server, 'exit');
  }
}

async function untilListening(port: number) {
  for (let attempt = 0; attempt < 100; attempt++) {
    const socket = connect(port, LOOPBACK);
    const isUp = await once(socket, 'connect').then(Boolean, () => false);
    socket.destroy();
    if (isUp) return;
    await setTimeout(50);
  }
  throw new Error('The server did not start.');
}

test('Redis takes maxmemory from its previewed file', async () => {
  const [program, configFile] = previewInto(redis()).argv;
  const port = await freePort();
  const argv = [program, resolve(`root${configFile}`), '--bind', LOOPBACK, '--port', `${port}`];

  await withServer(port, argv, () => {
    expect(
      execFileSync('redis-cli', ['-h', LOOPBACK, '-p', `${port}`, 'CONFIG', 'GET', 'maxmemory'], { encoding: 'utf8' }),
    ).toBe('maxmemory\n2097152\n');
  });
});

test('nginx serves a page over HTTPS from a Config and a SecretConfig', async () => {
  const port = await freePort();
  const page = '\t<h1>Grüße</h1>\r\n \n';
  write({
    'site/html/docs/über uns.html': page,
    'site/nginx.conf': `pid nginx.pid; events {} http { access_log off; server {
      listen ${LOOPBACK}:${port} ssl; ssl_certificate ../tls/tls.crt; ssl_certificate_key ../tls/tls.key; root html; } }`,
  });
  const certificate = selfSigned('generated');
  const chart = newChart();
  const site = new Config(chart, 'Site', { sources: [Source.directory('site')] });
  deployment(chart, 'web', {
    mounts: {
      '/etc/nginx': site,
      '/etc/tls': SecretConfig.tls(chart, 'Tls', certificate).files({ defaultMode: 0o400 }),
    },
  });
  previewInto(chart.node.root as App);
  const argv = [NGINX, '-p', resolve('root/etc/nginx'), '-c', 'nginx.conf', '-e', 'stderr', '-g', 'daemon off;'];

  await withServer(port, argv, async () => {
    const request = get({
      host: LOOPBACK,
      port,
      servername: 'localhost',
      ca: readFileSync(certificate.certFile),
      path: encodeURI('/docs/über uns.html'),
      agent: false,
    });
    const [response] = await once(request, 'response');
    expect([response.statusCode, await text(response)]).toEqual([200, page]);
  });
});

test('nginx serves from a templated folder, and keeps its own variables', async () => {
  const port = await freePort();
  write({
    'site/nginx.conf': 'pid nginx.pid; events {} http { access_log off; include conf.d/*.conf; }',
    'site/conf.d/site.conf': 'server { listen ${ADDRESS}:${PORT}; return 200 "${GREETING:-hello} $host$${uri}"; }',
  });
  const chart = newChart();
  const source = Source.directory('site', { templates: ['*.conf'], variables: { ADDRESS: LOOPBACK, PORT: port } });
  deployment(chart, 'web', { mounts: { '/etc/nginx': new Config(chart, 'Site', { sources: [source] }) } });
  previewInto(chart.node.root as App);
  const argv = [NGINX, '-p', resolve('root/etc/nginx'), '-c', 'nginx.conf', '-e', 'stderr', '-g', 'daemon off;'];

  await withServer(port, argv, async () => {
    const response = await fetch(`http://${LOOPBACK}:${port}/page`, { headers: { connection: 'close' } });
    expect(await response.text()).toBe(`hello ${LOOPBACK}/page`);
  });
});

test.each([
  ['shop', shop, 'Deployment/shop-web'],
  ['nginx-tls', nginxTls, 'Deployment/site-nginx'],
])('nginx accepts the previewed files of the %s example', (_, createApp, workload) => {
  previewInto(createApp(), '--workload', workload);
  // A test opens the listening sockets, so keep them on loopback, and the temporary files in this folder.
  for (const file of ['nginx.conf', ...(workload.includes('shop') ? ['conf.d/default.conf'] : [])].map(
    (name) => `root/etc/nginx/${name}`,
  )) {
    chmodSync(file, 0o644);
    write({
      [file]: readFileSync(file, 'utf8')
        .replace(/listen (\d+)/, `listen ${LOOPBACK}:$1`)
        .replaceAll(' /tmp/', ` ${resolve()}/`),
    });
  }

  expect(() =>
    execFileSync(NGINX, ['-t', '-c', resolve('root/etc/nginx/nginx.conf'), '-e', 'stderr'], { stdio: 'pipe' }),
  ).not.toThrow();
});
