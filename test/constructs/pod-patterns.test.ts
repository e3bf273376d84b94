import { ApiObject } from 'cdk8s';
import {
  PodConfig,
  Preview,
  Projection,
  ReloadSidecar,
  RolloutPlan,
  ScriptEntrypoint,
  ScriptEntrypointProps,
} from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { checksumsOf, config, deployment, lazy, newChart, podOf, secret, synth } from '../harness/apps';
import { workload } from '../harness/manifests';
import { workspace } from '../harness/workspace';

describe('Projection', () => {
  test('puts configs, Secrets and fields in one volume', () => {
    const chart = newChart({ namespace: 'shop' });
    const [site, flags, db] = [
      config(chart, 'site', { a: '1' }),
      config(chart, 'flags', { b: '2' }),
      secret(chart, 'db', { c: '3', unread: '' }),
    ];
    const fields = { 'pod/namespace': 'metadata.namespace', memory: 'limits.memory' };
    const all = Projection.of([site, flags.files({ defaultMode: 0o600 }), db.key('c', { mode: 0o400 })], {
      fields,
      defaultMode: 0o444,
    });
    deployment(chart, 'web', { mounts: { '/m': all } }, { resources: { limits: { memory: '1Ki' } } });
    const { files } = Preview.of(chart, { reveal: true }).container();

    expect(podOf(chart).volumes).toHaveLength(1);
    expect(Object.entries(files).map(([path, { mode, content }]) => `${path} ${mode} ${content}`)).toEqual([
      '/m/a 0444 1',
      '/m/b 0600 2',
      '/m/c 0400 3',
      '/m/memory 0444 1024',
      '/m/pod/namespace 0444 shop',
    ]);
  });

  test('refuses clashes, wrong fields and a half-live volume', () => {
    const chart = newChart();
    const [a, b] = [config(chart, 'a', { x: '1' }), secret(chart, 'b', { x: '2' })];

    expect(() => Projection.of([a, b])).toThrow('ConfigMap "a" key "x" and Secret "b" key "x" would both be at "x"');
    expect(() => Projection.of([a], { fields: { 'x/y': 'metadata.name' } })).toThrow(
      /"x" would be a file.*and a folder/,
    );
    expect(() => Projection.of([a], { fields: { ip: 'status.podIP' } })).toThrow(
      /cannot hold the field "status.podIP"/,
    );
    expect(() => Projection.of([a.files({ live: true }), b.files({ items: { x: 'y' } })])).toThrow(
      /live or not as a whole/,
    );
  });
});

describe('ScriptEntrypoint', () => {
  function app(script: string, props: Partial<ScriptEntrypointProps> = {}) {
    workspace({ 'start.sh': script });
    const chart = newChart();
    const web = new ApiObject(chart, 'web', workload({}, {}, { namespace: 'shop' }));
    new ScriptEntrypoint(web, 'Start', {
      path: 'start.sh',
      args: ['-p', config(chart, 'settings', { PORT: '80' }).key('PORT')],
      ...props,
    });
    return chart;
  }

  test('mounts it executable, runs it with arguments, and rolls on an edit', () => {
    const chart = app('#!/bin/sh\necho $(date)\n');

    expect(Preview.of(chart).container().argv).toEqual(['/opt/entrypoint/start.sh', '-p', '80']);
    expect(chart).toHaveFile('/opt/entrypoint/start.sh', { content: '#!/bin/sh\necho $(date)\n', mode: 0o755 });
    expect(synth(chart).at(-1).kind).toBe('Deployment');
    expect(RolloutPlan.between(chart, app('#!/bin/sh\n'))).toRestartOnly(['Deployment/web']);
  });

  test.each([
    ['#!/bin/sh\r\n', /start\.sh:1: the shebang line ends in CRLF, so Linux would look for/],
    ['\ufeff#!/bin/sh\n', /byte-order mark/],
    ['echo\n', /no shebang/],
  ])('refuses %j', (script, message) => {
    expect(() => app(script)).toThrow(message);
  });

  test('can convert line endings, or use an interpreter', () => {
    expect(app('#!/bin/sh\r\n', { normalizeLineEndings: true })).toHaveFile('/opt/entrypoint/start.sh', '#!/bin/sh\n');
    expect(Preview.of(app('echo', { interpreter: ['sh', '-e'], args: [] })).container().argv).toEqual([
      'sh',
      '-e',
      '/opt/entrypoint/start.sh',
    ]);
  });
});

describe('ReloadSidecar', () => {
  const webhookUrl = 'http://localhost:9090/-/reload';

  test('watches the live mounts only, even when it is declared first', () => {
    const chart = newChart();
    const web = deployment(chart, 'web');
    new ReloadSidecar(web, 'Reload', {
      webhookUrl,
      webhookMethod: 'PUT',
      webhookStatusCode: 204,
      webhookRetries: 3,
      image: 'mirror/reload:1',
    });
    new PodConfig(web, 'Config', {
      mounts: {
        '/live': config(chart, 'rules', { a: '1' }).files({ live: true }),
        '/fixed': config(chart, 'fixed', { b: '2' }),
      },
    });
    const [main, sidecar] = podOf(chart).containers;
    const { name } = main.volumeMounts[0];

    expect(sidecar).toMatchObject({
      image: 'mirror/reload:1',
      args: [
        `--volume-dir=/live/${name}`,
        `--webhook-url=${webhookUrl}`,
        '--webhook-method=PUT',
        '--webhook-status-code=204',
        '--webhook-retries=3',
      ],
      volumeMounts: [{ name, mountPath: `/live/${name}`, readOnly: true }],
    });
    expect(Object.keys(checksumsOf(chart))).toEqual(['checksum/configmap-fixed']);
  });

  function withSidecars(sidecars: object[], container = {}, kind = 'Deployment') {
    const chart = newChart();
    const web = new ApiObject(chart, 'web', workload(container, {}, { kind }));
    new PodConfig(web, 'Config', { mounts: { '/live': config(chart, 'rules', { a: '1' }).files({ live: true }) } });
    sidecars.forEach((props, index) => new ReloadSidecar(web, `Reload${index}`, { webhookUrl, ...props }));
    return podOf(chart).containers.slice(1);
  }

  test.each([
    [{ webhookRetries: 1.5 }, '"webhookRetries" must be a whole number'],
    [{ webhookRetries: NaN }, '"webhookRetries" must be a whole number'],
    [{ webhookRetries: '0' }, 'with 0 the webhook is never called'],
    [{ webhookStatusCode: 'ok' }, '"webhookStatusCode" must be a number from 100 to 599'],
    [{ webhookStatusCode: 2000 }, '"webhookStatusCode" must be a number from 100 to 599'],
    [{ webhookMethod: 'GET /' }, '"webhookMethod" must be one word'],
    [{ webhookUrl: 'http://localhost:$(PORT)/reload' }, '"webhookUrl" must be a whole URL'],
    [{ webhookUrl: 'http://localhost/100%' }, '"webhookUrl" must be a whole URL'],
    [{ image: '' }, '"image" must be the name of an image'],
    [{ name: 'Bad_Name' }, '"name" is not valid: a container name holds'],
    [{ name: lazy(() => 'Bad_Name') }, '"name" is not valid: a container name holds'],
  ])('refuses %j, with which it could not start or reload', (props, message) => {
    expect(() => withSidecars([props])).toThrow(message);
  });

  test('takes what Helm fills in later', () => {
    const props = { image: '{{ .Values.image }}', webhookUrl: 'http://localhost:{{.Values.port}}/reload' };
    expect(withSidecars([props])[0].image).toBe(props.image);
  });

  test('takes a number as text', () => {
    expect(withSidecars([{ webhookRetries: '3' }])[0].args).toContain('--webhook-retries=3');
  });

  test('serves its metrics on a port that no other container has', () => {
    const ports = (sidecars: any[]) => sidecars.map(({ args }) => /listen-address=:(\d+)/.exec(args.join())?.[1]);
    expect(ports(withSidecars([{}, { name: 'second' }, { name: 'third' }]))).toEqual([undefined, '9534', '9535']);
    expect(ports(withSidecars([{}], { ports: [{ containerPort: 9533 }] }))).toEqual(['9534']);
  });

  test("needs a port on the app's container in a Knative Service", () => {
    expect(() => withSidecars([{}], {}, 'Service')).toThrow('Knative refuses several containers unless one');
    expect(withSidecars([{}], { ports: [{ containerPort: 8080 }] }, 'Service')).toHaveLength(1);
  });

  test('needs a live mount, a URL, and a pod that keeps running', () => {
    const chart = newChart();
    const web = deployment(chart, 'web');
    const job = new ApiObject(chart, 'job', workload({}, {}, { kind: 'Job' }));
    new PodConfig(job, 'Config', { mounts: { '/m': config(chart, 'rules', {}).files({ live: true }) } });
    [web, job].forEach((scope) => new ReloadSidecar(scope, 'Reload', { webhookUrl }));

    expect(() => synth(chart)).toThrow(/no live mount[^]*keep the Job from finishing/);
    expect(() => new ReloadSidecar(web, 'Other', { webhookUrl: 'localhost:9090' })).toThrow(/whole URL/);
  });
});
