import { chmodSync } from 'node:fs';
import { ApiObject, Chart, Cron, Include, JsonPatch } from 'cdk8s';
import * as plus28 from 'cdk8s-plus-28';
import * as plus33 from 'cdk8s-plus-33';
import { Config, PodConfig, PodConfigProps, Preview, Source } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { config, deployment, newChart, podOf, secret, synth, yamlOf } from '../harness/apps';
import { withManifests } from '../harness/cli';
import { configMap, workload } from '../harness/manifests';
import { workspace } from '../harness/workspace';

let chart: Chart;
let settings: Config;

beforeEach(() => {
  chart = newChart();
  settings = config(chart, 'settings', { PORT: '80', 'app.ini': 'ini' });
});

const containerOf = () => podOf(chart).containers[0];

describe.each([
  ['28', plus28],
  ['33', plus33 as unknown as typeof plus28],
])('with cdk8s-plus %s', (_, plus) => {
  test.each(['Deployment', 'StatefulSet', 'DaemonSet', 'Job', 'CronJob', 'Pod'] as const)(
    'it wires the containers of a %s',
    (kind) => {
      const props = {
        containers: [{ image: 'app', portNumber: 80 }],
        initContainers: [{ name: 'setup', image: 'app' }],
        schedule: Cron.daily(),
      };
      const pod = new plus[kind](chart, 'Web', props);
      new PodConfig(pod, 'Main', { env: { PORT: settings.key('PORT') } });
      new PodConfig(pod, 'Init', { container: 'setup', mounts: { '/etc/app': settings } });
      const preview = Preview.fromManifests(synth(chart));

      expect(preview.container(pod, 'main')).toHaveEnv('PORT', '80');
      expect(preview.container(pod, 'setup')).toHaveFile('/etc/app/app.ini', 'ini');
      expect(yamlOf(chart).includes('checksum/')).toBe(['Deployment', 'StatefulSet', 'DaemonSet'].includes(kind));
    },
  );

  test('env takes strings, keys and EnvValues, in the order given', () => {
    const web = new plus.Deployment(chart, 'Web', {
      metadata: { name: 'web' },
      containers: [{ image: 'app', envVariables: { OWN: plus.EnvValue.fromValue('x') } }],
    });
    new PodConfig(web, 'Config', {
      env: {
        Z: settings.key('PORT'),
        IP: plus.EnvValue.fromFieldRef(plus.EnvFieldPaths.POD_IP),
        CPU: plus.EnvValue.fromResource(plus.ResourceFieldPaths.CPU_LIMIT, { divisor: '1m' }),
        MAYBE: plus.EnvValue.fromConfigMap(settings, 'PORT'),
        A: plus.EnvValue.fromValue('$(Z)'),
      },
    });

    expect(named(chart.toJson()).env).toStrictEqual([
      { name: 'OWN', value: 'x' },
      { name: 'Z', valueFrom: { configMapKeyRef: { name: 'settings', key: 'PORT' } } },
      { name: 'IP', valueFrom: { fieldRef: { fieldPath: 'status.podIP' } } },
      { name: 'CPU', valueFrom: { resourceFieldRef: { resource: 'limits.cpu', divisor: '1m' } } },
      { name: 'MAYBE', valueFrom: { configMapKeyRef: { name: 'settings', key: 'PORT' } } },
      { name: 'A', value: '$(Z)' },
    ]);

    function named(manifests: any[]) {
      return manifests.at(-1).spec.template.spec.containers[0];
    }
  });
});

test('it wires an included object, and sees JSON patches', () => {
  withManifests(workload());
  const [web] = new Include(chart, 'Included', { url: 'm.yaml' }).apiObjects;
  new PodConfig(web, 'Config', { container: 'patched', envFrom: [settings] });
  web.addJsonPatch(JsonPatch.replace('/spec/template/spec/containers/0/name', 'patched'));

  expect(chart).toHaveEnv('PORT', '80');
});

test('envFrom takes a prefix and may be optional, for Secrets too', () => {
  const db = secret(chart, 'db', { p: 'x' });
  deployment(
    chart,
    'web',
    { envFrom: [settings.withPrefix('APP_'), db.variables({ prefix: 'DB_', optional: true })] },
    { envFrom: [{ secretRef: { name: 'own' } }] },
  );

  expect(containerOf().envFrom).toEqual([
    { secretRef: { name: 'own' } },
    { configMapRef: { name: 'settings' }, prefix: 'APP_' },
    { secretRef: { name: 'db', optional: true }, prefix: 'DB_' },
  ]);
});

describe('a variable that the container already has', () => {
  const env = [
    { name: 'A', value: 'old' },
    { name: 'B', value: '<$(A)>' },
  ];

  test('is replaced in its place', () => {
    deployment(chart, 'web', { env: { A: 'new' } }, { env });
    expect(containerOf().env).toEqual([{ name: 'A', value: 'new' }, env[1]]);
  });

  test('can be extended', () => {
    deployment(chart, 'web', { env: { A: '$(A):more' } }, { env });
    expect(chart).toHaveEnv({ A: 'old:more', B: '<old>' });
  });
});

describe('command and args', () => {
  test('a key wires itself as a variable, alone or inside a string', () => {
    const port = settings.key('PORT');
    deployment(
      chart,
      'web',
      { command: ['serve', port], args: [`--url=:${port}`], env: { URL: `:${port}` } },
      { command: ['old'], args: ['-v'] },
    );

    expect(Preview.of(chart).container().argv).toEqual(['serve', '80', '-v', '--url=:80']);
    expect(chart).toHaveEnv('URL', ':80');
    expect(containerOf().env).toHaveLength(2);
  });

  test('keys of one name in two configs stay apart, and a secret stays out of the manifest', () => {
    deployment(chart, 'web', { args: [settings.key('PORT'), secret(chart, 'db', { PORT: 'hunter2' }).key('PORT')] });

    expect(Preview.of(chart, { reveal: true }).container().argv).toEqual(['80', 'hunter2']);
    expect(JSON.stringify(podOf(chart))).not.toContain('hunter2');
  });

  test("a key inside a string works in cdk8s-plus's own args too", () => {
    new plus28.Deployment(chart, 'Web', { containers: [{ image: 'app', args: [`-p${settings.key('PORT')}`] }] });
    expect(Preview.fromManifests(synth(chart)).container().argv).toEqual(['-p80']);
  });

  test('a literal passes unexpanded', () => {
    const text = '$(A) $$ $é pa$';
    deployment(chart, 'web', { env: { A: '1', B: PodConfig.literal(text) }, args: [PodConfig.literal(text)] });

    expect(Preview.of(chart).container()).toMatchObject({ argv: [text], env: { B: { value: text } } });
  });
});

describe('mounts', () => {
  beforeEach(() => {
    workspace({ 'site/conf.d/a.conf': 'a', 'site/run.sh': 'sh', 'site/b.conf': 'b' });
    chmodSync('site/run.sh', 0o755);
  });

  const newSite = (name = 'site') =>
    new Config(chart, name, { metadata: { name }, sources: [Source.directory('site')] });

  test("take the user's names, with paths and modes", () => {
    const site = newSite();
    deployment(chart, 'web', {
      mounts: {
        '/items': site.files({
          items: { 'conf.d/a.conf': 'x/y', 'b.conf': { mode: 0o600 }, 'run.sh': 'run', gone: 'gone' },
          defaultMode: 0o440,
          optional: true,
        }),
        '/one.conf': site.key('conf.d/a.conf', { mode: 0o400 }),
        '/bin/run': site.key('run.sh'),
        '/part': site.files({ subPath: 'conf.d' }),
      },
    });
    const { files } = Preview.of(chart).container();

    expect(Object.entries(files).map(([path, { mode, content }]) => `${path} ${mode} ${content}`)).toEqual([
      '/bin/run 0755 sh',
      '/items/b.conf 0600 b',
      '/items/run 0550 sh',
      '/items/x/y 0440 a',
      '/one.conf 0400 a',
      '/part/a.conf 0644 a',
    ]);
  });

  test('equal volumes are shared, and names stay valid and distinct', () => {
    const [a, b] = ['a', 'b'].map((end) => newSite(`${'long.'.repeat(20)}${end}`));
    deployment(chart, 'web', { mounts: { '/1': a, '/2': a, '/3': b, '/4': settings, '/5': settings.key('PORT') } });
    const names = podOf(chart).volumes.map(({ name }: { name: string }) => name);

    expect(new Set(names).size).toBe(3);
    expect(names).toEqual(Array(3).fill(expect.stringMatching(/^[a-z0-9][-a-z0-9]{0,61}[a-z0-9]$/)));
  });

  test.each([
    [() => settings.files({ defaultMode: 644 }), /644 was probably meant as 0o644/],
    [() => settings.files({ items: { PORT: { mode: 755 } } }), /0o755/],
    [() => settings.key('PORT', { mode: -1 }), /invalid-mode/],
    [() => settings.files({ items: { PORT: '../x' } }), /invalid-path/],
    [() => settings.files({ items: { PORT: 'x', 'app.ini': './x' } }), /would both be at/],
    [() => settings.files({ items: {} }), /at least one key/],
    [() => settings.files({ subPath: 'PROT' }), /Did you mean "PORT"/],
    [() => settings.files({ live: true, subPath: 'PORT' }), /never updates a subPath/],
    [() => settings.key('PORT', { live: true } as object), /never updates/],
    [() => config(chart, 'fixed', {}, { immutable: true }).files({ live: true }), /immutable/],
    [() => config(chart, 'hashed', {}, { hashedName: true }).files({ live: true }), /hashed name is immutable/],
  ])('a wrong view throws at once: %#', (view, message) => {
    expect(view).toThrow(message);
  });
});

describe('wrong wiring', () => {
  const two = { containers: ['app', 'proxy'].map((name) => ({ name, image: name })) };

  test.each<[PodConfigProps, object, RegExp]>([
    [
      { container: 'prxy', args: ['x'] },
      two,
      /app\/web\/Config: the pod has no container "prxy". Did you mean "proxy"\?/,
    ],
    [{ args: ['x'] }, two, /several containers \("app", "proxy"\).*Name one/],
    [{ env: { A: undefined as never } }, {}, /env A is undefined/],
    [{ env: { A: '1' } }, { containers: [{ name: 'main', env: { B: '1' } }] }, /"env" is not a list/],
  ])('%j stops synthesis', (wiring, pod, message) => {
    deployment(chart, 'web', wiring, {}, pod);
    expect(() => synth(chart)).toThrow(message);
  });

  test('config from another namespace', () => {
    const [dev, production] = ['dev', 'production'].map(
      (namespace) => new Chart(chart.node.root, namespace, { namespace }),
    );
    config(production, 'settings', {});
    deployment(production, 'web', { envFrom: [config(dev, 'settings', {})] });
    expect(() => synth(production)).toThrow(
      /production\/web\/Config: .*from namespace "dev", but runs in namespace "production"/,
    );
  });

  test('config from another namespace, through cdk8s-plus', () => {
    const other = new Config(chart, 'Other', { metadata: { namespace: 'a' } });
    new plus28.Deployment(chart, 'Web', {
      metadata: { namespace: 'b' },
      containers: [{ image: 'app', envFrom: [plus28.Env.fromConfigMap(other)] }],
    });
    expect(() => synth(chart)).toThrow(/from namespace "a", but runs in namespace "b"/);
  });

  test('two PodConfigs that set one variable', () => {
    new PodConfig(deployment(chart, 'web', { env: { A: '1' } }), 'Second', { env: { A: '2' } });
    expect(() => synth(chart)).toThrow('app/web/Second: env A is also set by app/web/Config');
  });

  test('a scope that is no workload, and values of the wrong type', () => {
    expect(() => new PodConfig(chart, 'Config')).toThrow(/its scope must be a workload/);
    expect(() => deployment(chart, 'a', { envFrom: [settings.key('PORT') as never] })).toThrow(
      /"envFrom" takes a Config/,
    );
    expect(() => deployment(chart, 'b', { mounts: { '/m': 'site' as never } })).toThrow(/the mount at "\/m" must be/);
    new PodConfig(new ApiObject(chart, 'Map', configMap({}, {}, 'map')), 'Config', { env: { A: '1' } });
    expect(() => synth(chart)).toThrow(/a ConfigMap, which is not a known workload/);
  });
});
