// A real nginx in a real container. It needs root, and Debian's podman, runc and nginx-light. No image is pulled:
// the suite builds one from this machine's programs, in a store of its own.

import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Config, Contract, ImageContractOptions, Source } from 'cdk8s-podconfig';
import { onFiles, verdicts } from '../contracts/verdicts';
import { secret } from '../harness/apps';
import { workspace } from '../harness/workspace';

const image = 'localhost/nginx:test';
const store = mkdtempSync(join(tmpdir(), 'podman-'));
const engine = [
  ...['env', `CONTAINERS_CONF=${store}/containers.conf`, 'podman', '--runtime', 'runc', '--storage-driver', 'vfs'],
  ...[
    '--root',
    `${store}/root`,
    '--runroot',
    `${store}/run`,
    '--cgroup-manager',
    'cgroupfs',
    '--events-backend',
    'none',
  ],
];
const podman = (...args: string[]) =>
  execFileSync(engine[0], [...engine.slice(1), ...args], { stdio: 'pipe' }).toString();

beforeAll(() => {
  const root = join(store, 'files');
  const programs = ['/usr/sbin/nginx', '/bin/sh', '/bin/sleep'];
  const libraries = execFileSync('ldd', programs)
    .toString()
    .match(/\/\S+(?= \(0x)/g)!;
  for (const path of new Set([...programs, ...libraries, '/etc/nginx/mime.types'])) {
    cpSync(path, root + path, { dereference: true });
  }
  for (const path of ['/tmp', '/run', '/var/lib/nginx', '/var/log/nginx']) mkdirSync(root + path, { recursive: true });
  writeFileSync(`${root}/etc/passwd`, 'root:x:0:0::/:/bin/sh\nnobody:x:65534:65534::/:/bin/sh\n');
  writeFileSync(`${root}/etc/group`, 'root:x:0:\nnogroup:x:65534:\n');
  writeFileSync(
    `${root}/etc/nginx/nginx.conf`,
    'events {}\nhttp {\n  include mime.types;\n  include /etc/nginx/conf.d/*.conf;\n}\n',
  );
  writeFileSync(
    `${store}/containers.conf`,
    '[containers]\ndefault_ulimits = ["nofile=1024:1024", "nproc=1024:1024"]\n',
  );
  execFileSync('tar', ['-cf', `${store}/image.tar`, '-C', root, '.']);
  podman(
    'import',
    '--change',
    'ENV PATH=/usr/sbin:/bin',
    '--change',
    'ENTRYPOINT ["/absent"]',
    `${store}/image.tar`,
    image,
  );
});

afterAll(() => rmSync(store, { recursive: true, force: true }));

const inImage = (argv: string[], options: ImageContractOptions = {}) =>
  Contract.commandInImage(argv, { engine, ...options });
const onSite = (line: string, options = {}, container = {}) =>
  onFiles(
    { 'site.conf': `server {\n  listen 8080;\n  location / { ${line}; }\n}\n` },
    inImage(['nginx', '-t'], options),
    '/etc/nginx/conf.d',
    { image, ...container },
  );

test("nginx passes a right file beside the image's own, and stops a wrong one at the user's line", () => {
  expect(onSite('return 204')).toEqual([]);
  expect(onSite('retrun 204')).toEqual([
    expect.stringMatching(/^error: nginx failed with exit code 1. .*unknown directive "retrun" in config\/site.conf:3/),
  ]);
});

test('an upstream that only the cluster resolves is unchecked, until it is listed', () => {
  expect(onSite('proxy_pass http://api:8080')).toEqual([expect.stringMatching(/^note: .*list it in "hosts"/)]);
  expect(onSite('proxy_pass http://api:8080', { hosts: ['api'] })).toEqual([]);
});

test("nginx runs under the pod's limits", () => {
  expect(onSite('return 204', {}, { securityContext: { runAsUser: 101, readOnlyRootFilesystem: true } })).toEqual([
    expect.stringMatching(/^error: .*(?:Read-only file system|Permission denied)/),
  ]);
});

test('the container has the exact variables and files, its user, a scratch volume, and no network', () => {
  workspace({ 'a.conf': 'one\n' });
  process.env.HTTP_PROXY = 'http://127.0.0.1:9';
  const script = `set -e; test "$A" = ' "a" #b '; test "$KEY" = 'x\ny'; test -z "$HTTP_PROXY"
    read line < /etc/one.conf; test $line = one; read line < /run/keys/key; test $line = two
    test ! -w /bin; echo > /data/x; test -O /data/x; set -- /sys/class/net/*/address; test "$*" = /sys/class/net/lo/address`;
  const found = verdicts(
    (chart) => ({
      envFrom: [secret(chart, 'db', { A: ' "a" #b ', KEY: 'x\ny' })],
      mounts: {
        '/etc/one.conf': new Config(chart, 'One', { sources: [Source.file('a.conf')] }).key('a.conf'),
        '/run/keys': secret(chart, 'keys', { key: 'two\n' }).files({ defaultMode: 0o400 }),
      },
      contracts: [inImage(['sh', '-c', script])],
    }),
    { image, volumeMounts: [{ name: 'data', mountPath: '/data' }] },
    { securityContext: { runAsUser: 101, runAsGroup: 101, fsGroup: 7 }, volumes: [{ name: 'data', emptyDir: {} }] },
  );
  expect(found).toEqual([]);
});

test('a checker that hangs is stopped, and its container removed', () => {
  const contracts = [inImage(['sleep', '60'], { timeoutSeconds: 3 })];
  expect(verdicts(() => ({ contracts }), { image })).toEqual([expect.stringContaining('timed out after 3 s')]);
  expect(podman('ps', '--all', '--quiet')).toBe('');
});

test('a missing image or program is an error', () => {
  const contracts = [inImage(['absent'])];
  expect(verdicts(() => ({ contracts }), { image })).toEqual([
    expect.stringMatching(/^error: "absent" is missing from/),
  ]);
  expect(verdicts(() => ({ contracts }), { image: 'localhost/absent' })).toEqual([
    expect.stringMatching(/^error: no engine has/),
  ]);
});
