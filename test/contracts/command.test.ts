import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Chart } from 'cdk8s';
import { ConfigPolicy, Contract, SecretConfig, Severity } from 'cdk8s-podconfig';
import { node, onFiles, verdicts, verdictsOf } from './verdicts';
import { config, deployment, messageOf, newChart, secret, synth } from '../harness/apps';
import { fromField } from '../harness/manifests';
import { ROOT, workspace, write } from '../harness/workspace';

const recorded = () => JSON.parse(readFileSync('seen.json', 'utf8'));
const record = (expression: string) => `fs.writeFileSync('seen.json', JSON.stringify(${expression}))`;
const failWith = (words: string) => node(`console.error(${JSON.stringify(words)}); process.exit(3)`);

/** A killed process that nobody has reaped yet counts as gone. */
function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    return !existsSync('/proc/self') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

describe('Contract.command', () => {
  test('gets a private copy, in which files find each other, and which is then removed', () => {
    const code = `const main = process.argv[1].split('=')[1], other = fs.readFileSync(main, 'utf8').split(' ')[1];
      const top = main.split('/files/')[0];
      ${record("{ top, mode: fs.statSync(top).mode & 0o777, other: fs.readFileSync(other, 'utf8') }")}`;
    const files = { 'main.conf': 'include /etc/app/d/b.conf', 'd/b.conf': 'url http://host/etc/app /etc/apple' };

    expect(onFiles(files, Contract.command(node(code, '--config=/etc/app/main.conf')))).toEqual([]);
    expect(recorded()).toMatchObject({ mode: 0o700, other: files['d/b.conf'] });
    expect(existsSync(recorded().top)).toBe(false);
  });

  test("gets the container's variables, and none that are this machine's or that would run code", () => {
    workspace({ 'evil.js': 'process.exit(9)' });
    process.env.CI_TOKEN = 'of this machine';
    const env = { PORT: '80', NODE_OPTIONS: '--require ./evil.js', PATH: '/nowhere', LD_PRELOAD: 'x.so' };
    const contracts = [Contract.command(node(record("[process.env, fs.readFileSync(0, 'utf8')]")))];

    expect(verdicts(() => ({ env, contracts }))).toEqual([]);
    const [{ HOME, TMPDIR, __CF_USER_TEXT_ENCODING, ...seen }, input] = recorded();
    expect([seen, input, existsSync(HOME)]).toEqual([{ PORT: '80', PATH: process.env.PATH }, '', false]);
  });

  test("shows its words with the user's paths", () => {
    const code = "console.log('\\x1b[31m' + process.argv[1] + ':2: no\\x1b[0m\\n  see line 7'); process.exit(3)";
    expect(onFiles({ 'a.conf': 'x' }, Contract.command(node(code, '/etc/app/a.conf')))).toEqual([
      'error: node failed with exit code 3. It says: config/a.conf:2: no | see line 7 (config/a.conf:7).',
    ]);
  });

  test('withholds its words if it was given a secret, and says how to see them', () => {
    const echo = node('console.log("got", process.env.TOKEN); process.exit(1)').map((word) =>
      word.replace('.TOKEN', '["TO"+"KEN"]'),
    );
    const run = (options = {}) =>
      verdicts((chart) => ({
        envFrom: [secret(chart, 'db', { TOKEN: 'hunter2' })],
        contracts: [Contract.command(echo, options)],
      }));

    expect(run()).toEqual([
      expect.stringMatching(/^error: node failed with exit code 1. Its words .* CDK8S_PODCONFIG_REVEAL=1/),
    ]);
    expect(run({ withoutSecrets: true })).toEqual([
      'error: node failed with exit code 1. It says: got undefined. If it needs a secret, remove "withoutSecrets".',
    ]);
    process.env.CDK8S_PODCONFIG_REVEAL = '1';
    expect(run()).toEqual(['error: node failed with exit code 1. It says: got hunter2.']);
  });

  test.each([
    ['line 3: bad indentation', ['error', 'note', 'note']],
    ['POD_IP is not an address', ['note', 'note']],
    ['cannot load "/etc/tls/tls.crt": No such file or directory', ['note', 'note']],
    ['host not found in upstream "api"', ['note', 'note', 'note']],
    ['', ['note', 'note']],
  ])('beside unknown values, a failure with %j gives %j', (words, severities) => {
    const found = verdicts(
      (chart) => ({
        mounts: { '/etc/tls': SecretConfig.existing(chart, 'Tls', { name: 'tls' }) },
        contracts: [Contract.command(failWith(words))],
      }),
      { env: [fromField('POD_IP', 'status.podIP')] },
    );
    expect(found.map((verdict) => verdict.split(':')[0])).toEqual(severities);
  });

  test('a certain failure stays an error although something unknown has an everyday word for a name', () => {
    const found = verdicts((chart) => {
      const db = SecretConfig.existing(chart, 'Db', { name: 'db', keys: ['password'] });
      const tls = SecretConfig.existing(chart, 'Tls', { name: 'tls' });
      const contracts = [Contract.command(failWith('nginx: field password not found'))];
      return { envFrom: [db], mounts: { '/etc/db': db, '/etc/ssl/nginx': tls }, contracts };
    });
    expect(found.map((verdict) => verdict.split(':')[0])).toEqual(['error', 'note', 'note']);
  });

  test('a file from code keeps its path in the container, and a bare name finds its file', () => {
    const contracts = [Contract.command(failWith('/m/a.yml: line 3 and line 4'))];
    expect(verdicts((chart) => ({ mounts: { '/m': config(chart, 'files', { 'a.yml': 'a: 1' }) }, contracts }))).toEqual(
      ['error: node failed with exit code 3. It says: /m/a.yml: line 3 and line 4.'],
    );
    expect(onFiles({ 'd/s.tmpl': 'x' }, Contract.command(failWith('template: s.tmpl:3: bad')))).toEqual([
      'error: node failed with exit code 3. It says: template: config/d/s.tmpl:3: bad.',
    ]);
  });

  test('a checker that cannot have seen the files does not pass in silence', () => {
    expect(onFiles({ 'a.conf': 'x' }, Contract.command(['true']))).toEqual([
      expect.stringMatching(/^note: true passed, but no argument or variable led it to .*\/etc\/app\/a.conf/),
    ]);
    const withVariable = { env: [{ name: 'PORT', value: '80' }] };
    expect(onFiles({ 'a.conf': 'x' }, Contract.command(['true']), '/etc/app', withVariable)).toEqual([]);
    expect(onFiles({ 'a.conf': 'x' }, Contract.command(['true', '/opt/a.conf']), '/m', withVariable)).toHaveLength(1);
  });

  test('"withoutSecrets" cannot let a secret file go unchecked', () => {
    const contracts = [Contract.command(['true', '/m/a.conf'], { withoutSecrets: true })];
    expect(verdicts((chart) => ({ mounts: { '/m': secret(chart, 'db', { 'a.conf': 'x' }) }, contracts }))).toEqual([
      'error: true is to read /m/a.conf, which is a secret. Remove "withoutSecrets".',
    ]);
  });

  test('"withoutSecrets" gives a note if a glob leads to a secret file', () => {
    const found = verdicts((chart) => ({
      mounts: {
        '/m': config(chart, 'files', { main: 'include /s/*.conf' }),
        '/s': secret(chart, 'db', { 'a.conf': 'x' }),
      },
      contracts: [Contract.command(['true', '/m/main'], { withoutSecrets: true })],
    }));
    expect(found).toEqual(['note: true could not judge /s/a.conf ("withoutSecrets" keeps it from the checker).']);
  });

  test.each([
    ['undefined receiver "OPS"', 'error'],
    ['TOKEN is not set', 'note'],
  ])('beside an existing Secret, %j gives the severity %s', (words, severity) => {
    const [first] = verdicts((chart) => ({
      envFrom: [SecretConfig.existing(chart, 'Db', { name: 'db' })],
      mounts: { '/m': config(chart, 'files', { a: 'receiver: OPS' }) },
      contracts: [Contract.command(failWith(words))],
    }));
    expect(first).toMatch(new RegExp(`^${severity}: node failed`));
  });

  test("finds a path with odd characters, and takes no traceback's line for the file's", () => {
    const code = `console.log(process.argv[1] + ':1: no. File "x.py", line 3'); process.exit(1)`;
    expect(onFiles({ a: 'x' }, Contract.command(node(code, '/café (1)/a')), '/café (1)')).toEqual([
      'error: node failed with exit code 1. It says: config/a:1: no. File "x.py", line 3.',
    ]);
  });

  test('a missing program stops synthesis, unless the rule is off', () => {
    const chart = newChart();
    deployment(chart, 'web', { contracts: [Contract.command(['no-such-checker'])] });
    expect(messageOf(() => synth(chart))).toMatch(/"no-such-checker" was not found. Install it.*Severity.OFF/);
    new ConfigPolicy(chart, 'Policy', { rules: { 'broken-contract': Severity.OFF } });
    expect(synth(chart)).toHaveLength(1);
  });

  test('identical checks run once, and an ignored one not at all', () => {
    workspace();
    const chart = newChart();
    new ConfigPolicy(chart, 'Policy', { ignore: [{ rule: 'broken-contract', resource: 'Deployment/d' }] });
    for (const [name, text] of Object.entries({ a: '1', b: '1', c: '2', d: '3' })) {
      const contracts = [Contract.command(node("fs.appendFileSync('runs', fs.readFileSync(process.argv[1]))", '/m/x'))];
      deployment(chart, name, { mounts: { '/m': config(chart, `${name}-files`, { x: text }) }, contracts });
    }
    synth(chart);
    expect(readFileSync('runs', 'utf8')).toBe('12');
  });

  const CHILD = `const { pid } = child_process.spawn('sleep', ['60'], { stdio: 'inherit' }); ${record('pid')};`;

  test.each([
    ['hangs', CHILD, [expect.stringContaining('timed out after 2 s')]],
    ['ends', `${CHILD} process.exit()`, []],
  ])('a checker that %s leaves no child behind', async (_, code, expected) => {
    workspace();
    expect(verdicts(() => ({ contracts: [Contract.command(node(code), { timeoutSeconds: 2 })] }))).toEqual(expected);
    while (isRunning(recorded())) await setTimeout(20);
  });

  test('the copy is removed even if the process group of synthesis is killed', async () => {
    const folder = workspace();
    mkdirSync('tmp');
    const app = `const { App, Chart, ApiObject } = require('cdk8s'), { Contract, PodConfig } = require('./lib');
      const chart = new Chart(new App(), 'app');
      const pod = new ApiObject(chart, 'Pod', { apiVersion: 'v1', kind: 'Pod', spec: { containers: [{ name: 'a', image: 'a' }] } });
      new PodConfig(pod, 'Config', { contracts: [Contract.command(['sh', '-c', 'touch "$0"; sleep 60', '${folder}/started'])] });
      chart.toJson();`;
    const child = spawn(process.execPath, ['-e', app], {
      cwd: ROOT,
      detached: true,
      env: { ...process.env, TMPDIR: resolve('tmp') },
    });
    while (!existsSync('started') && child.exitCode === null) await setTimeout(20);
    expect(readdirSync('tmp')).toHaveLength(1);
    process.kill(-child.pid!, 'SIGKILL');
    await once(child, 'exit');
    while (readdirSync('tmp').length > 0) await setTimeout(20);
  });

  test.each([
    [() => Contract.command('nginx -t' as any), 'as a list of strings'],
    [() => Contract.command(['a'], { timeoutSeconds: 0 }), 'a number above 0'],
    [() => Contract.command(['a'], { withoutSecret: true } as any), 'Did you mean "withoutSecrets"?'],
  ])('bad arguments are refused', (make, words) => {
    expect(messageOf(make)).toContain(words);
  });
});

describe('Contract.commandInImage, with a stand-in for Docker', () => {
  /** Makes the only program on PATH a `docker` that runs this code. */
  function standIn(code: string) {
    workspace();
    write({ 'bin/docker': `#!${process.execPath}\nconst fs = require('fs'), argv = process.argv.slice(2);\n${code}` });
    chmodSync('bin/docker', 0o755);
    process.env.PATH = resolve('bin');
  }
  const nginx = (_: Chart) => ({ contracts: [Contract.commandInImage(['nginx', '-t'], { hosts: ['api'] })] });

  test('runs as the pod would, with no network and no value on the command line', () => {
    standIn(
      `if (argv[0] === 'run') ${record("[argv, fs.readFileSync(argv[argv.indexOf('--env-file') + 1], 'utf8'), process.env]")}`,
    );
    const found = verdicts(
      (chart) => ({
        ...nginx(chart),
        envFrom: [
          secret(chart, 'db', { TOKEN: 'hunter2', KEY: 'a\nb', DOCKER_HOST: 'in the file', DOCKER_CONFIG: 'a\nb' }),
        ],
        mounts: { '/etc/nginx': config(chart, 'site', { 'nginx.conf': 'x' }) },
      }),
      {
        image: 'nginx:1',
        securityContext: { runAsUser: 101, readOnlyRootFilesystem: true },
        volumeMounts: [{ name: 't', mountPath: '/tmp' }],
      },
      { securityContext: { fsGroup: 7 }, volumes: [{ name: 't', emptyDir: {} }] },
    );
    const [argv, envFile, env] = recorded();

    expect(found).toEqual([]);
    expect(argv.join(' ').replace(/\S*podconfig-contract-[\w-]+/g, 'X')).toBe(
      'run --rm --name X --pull never --network none --log-driver none --stop-timeout 0 --security-opt no-new-privileges ' +
        '--env-file X/env --env KEY --volume X/files/etc/nginx:/etc/nginx:ro,z --tmpfs /tmp:mode=1777 ' +
        '--user=101 --group-add=7 --read-only --add-host=api:127.0.0.1 --entrypoint nginx nginx:1 -t',
    );
    expect(envFile.split('\n').sort()).toEqual(['', 'DOCKER_HOST=in the file', 'TOKEN=hunter2']);
    expect([env.KEY, env.TOKEN, env.DOCKER_CONFIG]).toEqual(['a\nb', undefined, process.env.DOCKER_CONFIG]);
  });

  test('says what is missing: the image, or any engine', () => {
    standIn("console.error('Error: No such image: app'); process.exit(1)");
    expect(verdicts(nginx)).toEqual([
      expect.stringMatching(/^error: no engine has the image app.* docker says: Error: No such/),
    ]);
    process.env.PATH = resolve('empty');
    expect(verdicts(nginx)).toEqual(['error: neither podman nor docker was found. Install one, or put it on PATH.']);
  });

  test('never hands the engine an image that it would take for an option', () => {
    standIn(record('argv'));
    const chart = newChart();
    deployment(chart, 'web', nginx(chart), { image: '--privileged' });
    expect(verdictsOf(chart)).toEqual([expect.stringContaining('"--privileged" is not the name of an image')]);
    expect(existsSync('seen.json')).toBe(false);
  });
});
