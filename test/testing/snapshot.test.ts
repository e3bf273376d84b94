import { SecretConfig, Snapshot, Source } from 'cdk8s-podconfig';
import { config, deployment, newChart } from '../harness/apps';
import { configMap, plainSecret } from '../harness/manifests';

describe('maskChecksums', () => {
  function snapshotOf(value: string, name = 'hashed') {
    const chart = newChart();
    const hashed = config(chart, name, { A: value }, { hashedName: true });
    const args = [`--configmap=shop/${hashed.name}`, `--version=${hashed.checksum}`];
    deployment(chart, 'web', { restartOn: [hashed] }, { args });
    return Snapshot.of(chart, { maskChecksums: true })[1] as any;
  }

  test('masks a hashed name and a checksum wherever they stand', () => {
    const { metadata, spec } = snapshotOf('1');
    expect(metadata.annotations).toEqual({ 'cdk8s-podconfig/restart-on': 'ConfigMap/hashed-<hash>' });
    expect(spec.template.metadata.annotations).toEqual({ 'checksum/configmap-hashed-<hash>': '<checksum>' });
    expect(spec.template.spec.containers[0].args).toEqual(['--configmap=shop/hashed-<hash>', '--version=<checksum>']);
  });

  test.each([45, 70])('also in an annotation that cuts a name of %d characters short', (length) => {
    expect(snapshotOf('1', 'n'.repeat(length))).toEqual(snapshotOf('2', 'n'.repeat(length)));
  });

  test('also for a Secret that keyless mode leaves out', () => {
    const chart = newChart();
    const sources = [Source.fromEnv(['UNSET'], { keyless: true })];
    deployment(chart, 'web', {
      envFrom: [new SecretConfig(chart, 'Db', { metadata: { name: 'db' }, sources, hashedName: true })],
    });
    expect(JSON.stringify(Snapshot.of(chart, { maskChecksums: true }))).toContain('"secretRef":{"name":"db-<hash>"}');
  });
});

describe('maxValueBytes', () => {
  test('shows a longer value as its size and digest', () => {
    const dashboard = { apiVersion: 'example.com/v1', kind: 'Dashboard', spec: { json: '{\n}\n' } };
    const manifests = [configMap({ fits: 'abc', wide: 'éé' }, { binaryData: { a: 'AAAA', b: 'AAAAAA==' } }), dashboard];
    expect(Snapshot.of(manifests, { maxValueBytes: 3 })).toEqual([
      configMap(
        { fits: 'abc', wide: '<4 bytes, sha256:f13c007a1d8e6e13>' },
        { binaryData: { a: 'AAAA', b: '<4 bytes, sha256:df3f619804a92fdb>' } },
      ),
      { ...dashboard, spec: { json: '<4 bytes, sha256:d914176fd50bd7f5>' } },
    ]);
  });

  test('also a long single line in a custom resource', () => {
    const [{ spec }] = Snapshot.of([{ kind: 'Dashboard', spec: { json: 'x'.repeat(300) } }], {
      maxValueBytes: 3,
    }) as any;
    expect(spec.json).toMatch(/^<300 bytes, sha256:\w{16}>$/);
  });

  test('gives neither of a secret', () => {
    expect(Snapshot.of([plainSecret({ key: 'a\nb' })], { maxValueBytes: 0 })).toEqual([
      plainSecret({ key: '<secret>' }),
    ]);
  });

  test.each([-1, NaN, '1k'])('refuses %p', (maxValueBytes: any) => {
    expect(() => Snapshot.of([], { maxValueBytes })).toThrow('"maxValueBytes" must be a number');
  });
});
