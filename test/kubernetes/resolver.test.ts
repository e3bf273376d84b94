import { Config, Preview, Source } from 'cdk8s-podconfig';
import fc from 'fast-check';
import { deployment, newChart } from '../harness/apps';
import {
  allOf,
  configMap,
  fromField,
  fromKey,
  fromSecretKey,
  mounting,
  plainSecret,
  workload,
} from '../harness/manifests';
import { workspace } from '../harness/workspace';

const settings = configMap({ A: '1', B: '2' });
const preview = (...manifests: object[]) => Preview.fromManifests(manifests).container();
const valuesOf = (...manifests: object[]) =>
  Object.fromEntries(Object.entries(preview(...manifests).env).map(([name, { value }]) => [name, value]));
const contentsOf = (...manifests: object[]) =>
  Object.fromEntries(Object.entries(preview(...manifests).files).map(([path, { content }]) => [path, content]));

describe('$(VAR)', () => {
  const variables = configMap({ A: '1', B: '2', E: '', N: 'A', R: '$(A)', D: '$$' });

  test.each([
    ['x$(A)$(B)[$(E)]', 'x12[]'],
    ['$(Z) $(a) $( A ) $()', '$(Z) $(a) $( A ) $()'],
    ['$A ${A} ${A:-$(B)} 5$', '$A ${A} ${A:-2} 5$'],
    ['pa$$word $$$$ $$$', 'pa$word $$ $$'],
    ['$$(A) $$$(A) \\$(A)', '$(A) $1 \\1'],
    ['$(A$$', '$(A$'],
    ['$(A $(B)', '$(A $(B)'],
    ['$(A))', '1)'],
    ['$($(N))', '$($(N))'],
    ['$(Z$$)', '$(Z$$)'],
    ['$(R) $(D)', '$(A) $$'],
  ])('%j becomes %j', (text, expanded) => {
    expect(preview(variables, workload({ envFrom: [allOf()], args: [text] })).argv).toEqual([expanded]);
  });

  test('a value sees only what comes before it, and an argument sees all', () => {
    const env = [
      { name: 'X', value: '$(A)$(Y)' },
      { name: 'Y', value: 'y' },
      { name: 'A', value: '$(A)!' },
    ];
    const pod = workload({ envFrom: [allOf()], env, command: ['$(Y)'], args: ['$(A)'] });

    expect(valuesOf(settings, pod)).toEqual({ A: '1!', B: '2', X: '1$(Y)', Y: 'y' });
    expect(preview(settings, pod)).toMatchObject({ argv: ['y', '1!'], usesImageEntrypoint: false });
  });

  test('variables that double each other are reported, and do not fill the memory', () => {
    const env = [
      { name: 'A', value: 'x' },
      ...Array(100).fill({ name: 'A', value: '$(A)$(A)' }),
      { name: 'B', value: '$('.repeat(500_000) },
    ];
    expect(Preview.fromManifests([workload({ env })]).findings.map(({ rule }) => rule)).toEqual([
      'invalid-env',
      'invalid-env',
      'duplicate-env',
    ]);
  });
});

describe('env', () => {
  test('later sources win, and each variable tells what it overrode', () => {
    workspace({ 'base.env': '\nA=file' });
    const chart = newChart();
    const sources = ['first', 'second'].map(
      (name) => new Config(chart, name, { metadata: { name }, sources: [Source.envFile('base.env')] }),
    );
    deployment(chart, 'web', { envFrom: sources, env: { A: '$(A)!' } });

    expect(Preview.of(chart).container().env.A).toEqual({
      value: 'file!',
      secret: false,
      origin: 'the pod spec, with ConfigMap "second" key "A" (base.env:2)',
      overrode: ['ConfigMap "second" key "A" (base.env:2)', 'ConfigMap "first" key "A" (base.env:2)'],
    });
  });

  test('a skipped optional reference leaves the earlier value', () => {
    const env = [fromKey('A', 'gone', { optional: true }), fromSecretKey('C', 'c', { optional: true })];
    expect(valuesOf(settings, workload({ envFrom: [allOf(), allOf('gone', { optional: true })], env }))).toEqual({
      A: '1',
      B: '2',
    });
  });

  test('stringData wins over data, and secrets and what is expanded from them are masked', () => {
    const manifests = [
      plainSecret({ p: 'new' }, { data: { p: 'b2xk' } }),
      workload({ env: [fromSecretKey('P', 'p'), { name: 'URL', value: 'u:$(P)' }], args: ['-v', '$(URL)'] }),
    ];

    expect(preview(...manifests)).toMatchObject({
      argv: ['-v', '<secret>'],
      env: { P: { value: '<secret>' }, URL: { value: '<secret>', secret: true } },
    });
    expect(Preview.fromManifests(manifests, { reveal: true }).container().argv).toEqual(['-v', 'u:new']);
  });

  test('what cannot be known offline is unknown, not guessed', () => {
    const env = [
      fromField('IP', 'status.podIP'),
      { name: 'URL', value: 'http://$(IP)' },
      fromSecretKey('P', 'p'),
      { name: 'X', value: '$(MAYBE)' },
    ];
    const container = preview(
      settings,
      workload({ envFrom: [allOf(), allOf('elsewhere')], env, args: ['$(DB_SERVICE_HOST)'] }),
    );

    expect(Object.keys(container.env).filter((name) => container.env[name].value === undefined)).toEqual([
      'IP',
      'P',
      'URL',
      'X',
    ]);
    expect(container).toMatchObject({
      argv: ['<unknown>'],
      usesImageEntrypoint: true,
      env: { URL: { partial: 'http://<unknown>' }, A: { value: '1', caveat: 'ConfigMap "elsewhere" may override it' } },
      unknown: ['the variables from ConfigMap "elsewhere": the object is not in these manifests'],
    });
  });
});

describe('the downward API', () => {
  const paths = [
    'metadata.name',
    'metadata.namespace',
    "metadata.labels['absent']",
    'spec.serviceAccountName',
    'spec.nodeName',
  ];
  const env = paths.map((path, index) => fromField(`V${index}`, path));

  test('knows more of a bare Pod than of a Deployment', () => {
    expect(Object.values(valuesOf(workload({ env }, {}, { kind: 'Pod', namespace: 'shop' })))).toEqual([
      'web',
      'shop',
      '',
      'default',
      undefined,
    ]);
    expect(Object.values(valuesOf(workload({ env })))).toEqual([undefined, undefined, undefined, 'default', undefined]);
  });

  test.each([
    ['limits.cpu', undefined, '1'],
    ['limits.cpu', '1m', '250'],
    ['requests.cpu', '1m', '250'],
    ['requests.memory', '1Mi', '1536'],
    ['requests.memory', '1G', '2'],
    ['limits.memory', undefined, undefined],
  ])('%s with divisor %s is %s', (resource, divisor, value) => {
    const resources = { limits: { cpu: 0.25 }, requests: { memory: '1.5Gi' } };
    expect(
      valuesOf(workload({ resources, env: [{ name: 'V', valueFrom: { resourceFieldRef: { resource, divisor } } }] })),
    ).toEqual({ V: value });
  });

  test('a whole map is sorted, Go-quoted lines', () => {
    const items = [{ path: 'labels', fieldRef: { fieldPath: 'metadata.annotations' } }];
    const pod = mounting(
      {},
      {},
      { volumes: [{ name: 'config', downwardAPI: { items } }] },
      { kind: 'Pod', annotations: { b: 'é "x"\n\x01', a: '1' } },
    );
    expect(contentsOf(pod)).toEqual({ '/etc/app/labels': 'a="1"\nb="é \\"x\\"\\n\\x01"' });
  });
});

describe('files', () => {
  test('empty items mean every key, and binary content is base64', () => {
    expect(preview({ ...settings, binaryData: { C: '/w==' } }, mounting({ items: [] })).files).toMatchObject({
      '/etc/app/A': { content: '1', mode: '0644', live: true, origin: 'ConfigMap "settings" key "A"' },
      '/etc/app/C': { base64: '/w==' },
    });
  });

  test('fsGroup adds group read', () => {
    const items = [
      { key: 'A', path: 'a', mode: 0o500 },
      { key: 'A', path: 'b' },
    ];
    const { files } = preview(
      settings,
      mounting({ items, defaultMode: 0o600 }, {}, { securityContext: { fsGroup: 0 } }),
    );
    expect(Object.values(files).map(({ mode }) => mode)).toEqual(['0540', '0640']);
  });

  test('in a projected volume the later source wins, and a token is unknown', () => {
    const sources = [
      { configMap: { name: 'settings' } },
      { configMap: { name: 'b' } },
      { serviceAccountToken: { path: 'token' } },
    ];
    const pod = mounting({}, {}, { volumes: [{ name: 'config', projected: { sources } }] });
    expect(contentsOf(settings, configMap({ B: 'later' }, {}, 'b'), pod)).toStrictEqual({
      '/etc/app/A': '1',
      '/etc/app/B': 'later',
      '/etc/app/token': undefined,
    });
  });

  test('subPath and subPathExpr pick a file, which does not update', () => {
    const pod = mounting({}, { subPathExpr: '$(WHICH)' });
    pod.spec.template.spec.containers[0].env = [{ name: 'WHICH', value: 'B' }];

    expect(preview(settings, pod).files).toMatchObject({ '/etc/app': { content: '2', live: false } });
    expect(
      contentsOf(settings, mounting({ items: [{ key: 'A', path: 'd/a' }] }, { subPath: 'd', mountPath: 'rel/' })),
    ).toEqual({ '/rel/a': '1' });
  });

  test('a deeper mount hides what is under it', () => {
    const pod = mounting({
      items: [
        { key: 'A', path: 'a' },
        { key: 'B', path: 'sub/b' },
      ],
    });
    pod.spec.template.spec.containers[0].volumeMounts.unshift({ name: 'other', mountPath: '/etc/app/sub' });
    expect(contentsOf(settings, pod)).toEqual({ '/etc/app/a': '1' });
  });
});

test('no value in any field of a manifest makes it crash', () => {
  const sources = [
    { secret: { name: 'db', items: [{ key: 'p', path: 'p' }] } },
    { downwardAPI: { items: [{ path: 'c', resourceFieldRef: { resource: 'limits.cpu', divisor: '1m' } }] } },
  ];
  const container = {
    envFrom: [allOf()],
    env: [fromKey('A', 'A'), fromField('N', 'metadata.name')],
    args: ['$(A)'],
    resources: { limits: { cpu: 1 } },
    volumeMounts: [{ name: 'v', mountPath: '/v', subPathExpr: '$(A)' }],
  };
  const good = [
    settings,
    plainSecret({ p: 'x' }, { type: 'kubernetes.io/tls' }),
    workload(container, { securityContext: { fsGroup: 1 }, volumes: [{ name: 'v', projected: { sources } }] }),
  ];
  const fieldsOf = (value: any, path: string[]): string[][] => [
    path,
    ...(typeof value === 'object' ? Object.keys(value).flatMap((key) => fieldsOf(value[key], [...path, key])) : []),
  ];
  const paths = fieldsOf(good, []).filter((path) => path.length > 1 && path[1] !== 'kind');

  fc.assert(
    fc.property(
      fc.constantFrom(...paths),
      fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.constantFrom('', '/', '..', '__proto__', -1, 1e99)),
      (path, junk) => {
        const manifests = JSON.parse(JSON.stringify(good));
        path.slice(0, -1).reduce((value, key) => value[key], manifests)[path.at(-1)!] = junk;
        expect(
          Preview.fromManifests(manifests)
            .findings.map(({ message }) => message)
            .join(),
        ).not.toMatch(/undefined\.|\[object /);
      },
    ),
    { numRuns: 3000 },
  );
});
