import { createHash, createHmac } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { ApiObject, App, Chart } from 'cdk8s';
import { ConfigPolicy } from 'cdk8s-podconfig';
import fc from 'fast-check';
import { checksumsOf, config, deployment, newChart, secret, synth } from '../harness/apps';
import { stamped } from '../harness/cli';
import { allOf, configMap, fromKey, mounting, workload } from '../harness/manifests';

/** The pod-template annotations of the last manifest, under a ConfigPolicy. */
function checksums(...manifests: any[]) {
  const chart = newChart();
  new ConfigPolicy(chart, 'Policy');
  manifests.forEach((manifest, index) => new ApiObject(chart, `${index}`, manifest));
  return checksumsOf(chart);
}

describe('the checksums change if and only if what a container gets changes', () => {
  const [name, key] = [fc.constantFrom('a', 'b', 'c'), fc.constantFrom('K', 'L', 'P_K')];
  const ref = fc.record({ secret: fc.boolean(), name });
  const container = fc.record({
    envFrom: fc.array(fc.record({ ref, prefix: fc.constantFrom('', 'P_') }), { maxLength: 2 }),
    env: fc.array(
      fc.oneof(fc.record({ name: key, ref, key }), fc.record({ name: key, uses: fc.subarray(['K', 'L', 'P_K']) })),
      { maxLength: 3 },
    ),
    mounts: fc.array(fc.record({ volume: fc.nat(2), file: fc.option(key) }), { maxLength: 2 }),
  });
  const volume = fc.array(fc.record({ ref, items: fc.option(fc.subarray(['K', 'L'], { minLength: 1 })) }), {
    minLength: 1,
    maxLength: 2,
  });
  const pods = fc.record({ containers: fc.tuple(container, container), volumes: fc.tuple(volume, volume, volume) });
  const edits = fc.record({ ref, key, action: fc.constantFrom('set', 'set', 'remove key', 'remove object') });
  type Pod = typeof pods extends fc.Arbitrary<infer T> ? T : never;
  type Ref = { secret: boolean; name: string };
  type World = Record<string, Record<string, string>>;
  const idOf = (object: Ref) => `${object.secret ? 'Secret' : 'ConfigMap'}/${object.name}`;
  const IDS = ['ConfigMap/a', 'ConfigMap/b', 'Secret/a', 'Secret/b'];

  /** A second, naive kubelet that shares no code with the library. */
  function gets({ containers, volumes }: Pod, world: World) {
    return containers.map(({ envFrom, env, mounts }) => {
      const variables: Record<string, string> = {};
      for (const from of envFrom) {
        for (const [k, value] of Object.entries(world[idOf(from.ref)] ?? {})) variables[from.prefix + k] = value;
      }
      for (const item of env) {
        const value =
          'uses' in item
            ? item.uses.map((used) => variables[used] ?? `$(${used})`).join()
            : world[idOf(item.ref)]?.[item.key];
        if (value !== undefined) variables[item.name] = value;
      }
      const files = mounts.map(({ volume: index, file }) => {
        const pairs = volumes[index].flatMap((source) =>
          Object.entries(world[idOf(source.ref)] ?? {}).filter(([k]) => source.items?.includes(k) ?? true),
        );
        return file ? Object.fromEntries(pairs)[file] : Object.fromEntries(pairs);
      });
      return { variables, files };
    });
  }

  function manifestsOf({ containers, volumes }: Pod, world: World) {
    const pointer = (object: Ref, suffix: string, rest = {}) => ({
      [(object.secret ? 'secret' : 'configMap') + suffix]: { name: object.name, optional: true, ...rest },
    });
    const [main, init] = containers.map(({ envFrom, env, mounts }, index) => ({
      name: `c${index}`,
      envFrom: envFrom.map((from) => ({ prefix: from.prefix, ...pointer(from.ref, 'Ref') })),
      env: env.map((item) => ({
        name: item.name,
        ...('uses' in item
          ? { value: item.uses.map((used) => `$(${used})`).join() }
          : { valueFrom: pointer(item.ref, 'KeyRef', { key: item.key }) }),
      })),
      volumeMounts: mounts.map((mount, position) => ({
        name: `v${mount.volume}`,
        mountPath: `/m${position}`,
        subPath: mount.file ?? undefined,
      })),
    }));
    const projected = volumes.map((sources, index) => ({
      name: `v${index}`,
      projected: {
        sources: sources.map((source) =>
          pointer(source.ref, '', { items: source.items?.map((k) => ({ key: k, path: k })) }),
        ),
      },
    }));
    const objects = Object.entries(world).map(([id, values]) => {
      const [kind, objectName] = id.split('/');
      return {
        apiVersion: 'v1',
        kind,
        metadata: { name: objectName },
        [kind === 'Secret' ? 'stringData' : 'data']: values,
      };
    });
    return [...objects, workload(main, { initContainers: [init], volumes: projected })];
  }

  function annotationsOf(pod: Pod, world: World) {
    const chart = newChart();
    new ConfigPolicy(chart, 'Policy', { rules: { 'missing-subpath': 'off', 'path-conflict': 'off' } as never });
    manifestsOf(pod, world).forEach((manifest, index) => new ApiObject(chart, `${index}`, manifest));
    return checksumsOf(chart);
  }

  test('over random pods and edits', () => {
    const outcomes = { changed: 0, same: 0 };
    fc.assert(
      fc.property(pods, fc.tuple(...IDS.map(() => fc.subarray(['K', 'L', 'P_K']))), edits, (pod, keys, edit) => {
        // Every value is unique: equal bytes that move from one object to another change both objects' checksums.
        const before: World = Object.fromEntries(
          IDS.map((id, index) => [id, Object.fromEntries(keys[index].map((k) => [k, `<${id}/${k}>`]))]),
        );
        const after: World = JSON.parse(JSON.stringify(before));
        const id = idOf(edit.ref);
        if (edit.action === 'set') after[id] = { ...after[id], [edit.key]: 'edited' };
        else if (edit.action === 'remove key') delete after[id]?.[edit.key];
        else delete after[id];

        const differs = (a: unknown, b: unknown) => !isDeepStrictEqual(a, b);
        const changed = differs(gets(pod, before), gets(pod, after));
        outcomes[changed ? 'changed' : 'same']++;
        expect(differs(annotationsOf(pod, before), annotationsOf(pod, after))).toBe(changed);
      }),
      { numRuns: 1500 },
    );
    expect(Math.min(outcomes.changed, outcomes.same)).toBeGreaterThan(300);
  });
});

test('labels, key order and the field that holds a value do not count', () => {
  const base = checksums(configMap({ a: '1', b: '2' }), mounting());

  expect(
    checksums(
      { ...configMap({ b: '2' }, { binaryData: { a: 'MQ==' } }), metadata: { name: 'settings', labels: { x: 'y' } } },
      mounting(),
    ),
  ).toEqual(base);
  expect(checksums(configMap({ a: '12', b: '' }), mounting())).not.toEqual(base);
});

test('a key that env loses to binaryData counts, although a mount still has it', () => {
  const pod = mounting();
  pod.spec.template.spec.containers[0].envFrom = [allOf()];
  expect(checksums(configMap({}, { binaryData: { a: 'MQ==' } }), pod)).not.toEqual(
    checksums(configMap({ a: '1' }), pod),
  );
});

describe('namespaces', () => {
  const inNamespace = (namespace: string, A: string) => ({
    ...configMap({ A }),
    metadata: { name: 'settings', namespace },
  });
  const reader = (namespace?: string) => workload({ env: [fromKey('A', 'A')] }, {}, { namespace });

  test('a workload reads from its own', () => {
    expect(checksums(inNamespace('a', '1'), inNamespace('b', '2'), reader('a'))).toEqual(
      checksums(configMap({ A: '1' }), reader('a')),
    );
  });

  test('one without a namespace may end up in any, so each counts', () => {
    const all = [
      ['1', '2'],
      ['x', '2'],
      ['1', 'x'],
    ].map(([a, b]) => JSON.stringify(checksums(inNamespace('a', a), inNamespace('b', b), reader())));
    expect(new Set(all).size).toBe(3);
  });

  test('namesakes without one belong to their own chart', () => {
    const app = new App();
    const charts = ['1', '2'].map((A) => {
      const chart = new Chart(app, `c${A}`);
      deployment(chart, 'web', { envFrom: [config(chart, 'settings', { A })] });
      return chart;
    });
    expect(checksumsOf(charts[1])).toEqual(checksums(configMap({ A: '2' }), reader()));
  });
});

describe('live mounts and opting out', () => {
  function app(values: Record<string, string>, checksumsWanted?: boolean) {
    const chart = newChart();
    const settings = config(chart, 'settings', values);
    deployment(chart, 'web', {
      mounts: { '/m': settings.files({ live: true }) },
      env: { A: settings.key('A') },
      checksums: checksumsWanted,
    });
    return chart;
  }

  test('a live file does not count, unless env reads it too', () => {
    const base = synth(app({ A: '1', B: '1' }))[1];
    expect(synth(app({ A: '1', B: '2', C: '3' }))[1]).toEqual(base);
    expect(synth(app({ A: '2', B: '1' }))[1]).not.toEqual(base);
  });

  test('both choices are in the manifest, so stamp agrees', () => {
    expect(checksumsOf(app({ A: '1' }, false))).toEqual({});
    for (const manifests of [synth(app({ A: '1', B: '1' })), synth(app({ A: '1' }, false))]) {
      expect(stamped(manifests)).toEqual(manifests);
    }
  });
});

describe('Secrets', () => {
  function checksum(password: string, { name = 'db', revision, secretChecksumKey }: Record<string, string> = {}) {
    const chart = newChart();
    deployment(chart, 'web', { envFrom: [secret(chart, name, { password }, { revision })] });
    new ConfigPolicy(chart, 'Policy', { secretChecksumKey });
    return checksumsOf(chart)[`checksum/secret-${name}`];
  }

  test('are salted with their name', () => {
    expect(checksum('pw')).not.toBe(checksum('pw', { name: 'other' }));
  });

  test('get the HMAC that the manual defines, with a key from the policy or the environment', () => {
    const line = `env password ${createHash('sha256').update('pw').digest('hex')}\n`;
    const expected = `v1-hmac:${createHmac('sha256', 'key').update(`Secret/db\n${line}`).digest('hex').slice(0, 32)}`;

    expect(checksum('pw', { secretChecksumKey: 'key' })).toBe(expected);
    process.env.CDK8S_PODCONFIG_CHECKSUM_KEY = 'key';
    expect(checksum('pw')).toBe(expected);
  });

  test('a revision replaces the hash entirely', () => {
    expect([checksum('a', { revision: '7' }), checksum('b', { revision: '7' })]).toEqual(['revision:7', 'revision:7']);
  });
});
