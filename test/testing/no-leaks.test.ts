import { chmodSync } from 'node:fs';
import { inspect } from 'node:util';
import { ApiObject, JsonPatch } from 'cdk8s';
import { Secret } from 'cdk8s-plus-28';
import {
  CommandFormat,
  ConfigPolicy,
  EnvDialect,
  Preview,
  RolloutPlan,
  SecretConfig,
  Snapshot,
  Source,
} from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import fc from 'fast-check';
import { deployment, lazy, messageOf, newChart, secret, secretFrom, stderr, synth } from '../harness/apps';
import { asYaml, cli } from '../harness/cli';
import { plainSecret } from '../harness/manifests';
import { workspace, write } from '../harness/workspace';

const cores = fc.stringMatching(/^[a-f0-9]{11}$/).map((text) => `Z${text}`);
const WRAPPERS = ['@', '@\n', '@#@', '${@}', '"@', '$(@)', '*@', '!@ [', '@\n@', '@ @: {', '"\\q@"', '../@'];

function app(value: string, checksumKey: string) {
  const chart = newChart();
  const source = Source.literals({ password: value });
  const db = new SecretConfig(chart, 'Db', { metadata: { name: 'db' }, sources: [source] });
  const other = secret(chart, 'other', { password: `${value}2` }, { hashedName: true });
  const pull = SecretConfig.dockerRegistry(chart, 'Pull', { username: 'u', password: value });
  const policy = new ConfigPolicy(chart, 'Policy', {
    secretChecksumKey: checksumKey,
    rules: { 'missing-subpath': 'warning', 'invalid-path': 'warning' } as never,
  });
  const wiring = {
    envFrom: [db, other],
    env: { URL: 'u:$(password)' },
    args: [db.key('password')],
    mounts: { '/s': db },
    imagePullSecrets: [pull],
  };
  const byExpression = { volumeMounts: [{ name: 'v', mountPath: '/e', subPathExpr: '$(password)' }] };
  const web = deployment(chart, 'web', wiring, byExpression, {
    volumes: [{ name: 'v', secret: { secretName: 'db' } }],
  });
  return { chart, web, inspectable: [chart, db, source, db.key('password'), db.files(), policy, ApiObject.of(db)] };
}

function outcomeOf(action: () => unknown): string {
  try {
    action();
    return '';
  } catch (error) {
    return inspect(error);
  }
}

/** Code that has seen the secret and fails: each kind of patch, a resolver and a lazy value. */
function failuresAround(value: string): string[] {
  const patches = [
    JsonPatch.test('/data/password', value),
    JsonPatch.add('/absent/key', value),
    JsonPatch.replace('/absent/key', value),
  ];
  const patched = patches.flatMap((patch) =>
    [true, false].map((ours) => {
      const chart = newChart();
      new ConfigPolicy(chart, 'Policy');
      const db = ours
        ? secret(chart, 'db', { password: value })
        : new Secret(chart, 'Db', { stringData: { password: value } });
      ApiObject.of(db).addJsonPatch(patch);
      return chart;
    }),
  );
  const resolve = (context: { value: unknown }) => {
    if (String(context.value).includes(value)) throw Object.assign(new Error(`Cannot resolve ${value}`), { value });
  };
  const [byResolver, inJson, byLazy] = [
    newChart({}, { resolvers: [{ resolve }] }),
    newChart({}, { resolvers: [{ resolve }] }),
    newChart(),
  ];
  secret(byResolver, 'db', { password: value });
  new SecretConfig(inJson, 'Db', { sources: [Source.json('db.json', { value })] });
  secret(byLazy, 'db', { password: lazy(() => JSON.parse(`{${value}`)) });

  const outcomes = [...patched, byResolver, inJson, byLazy].map((chart) => outcomeOf(() => synth(chart)));
  expect(outcomes).not.toContain('');
  return outcomes;
}

test.each(WRAPPERS)(
  'no secret like %j shows in an error, a warning, a log, a preview, a plan or a snapshot',
  (wrapper) => {
    workspace();
    fc.assert(
      fc.property(cores, (core) => {
        const value = wrapper.replaceAll('@', core);
        const [before, after] = [app(value, core), app(`${value}!`, core)];
        const plan = RolloutPlan.between(before.chart, after.chart);
        write({
          'before.yaml': asYaml(...synth(before.chart)),
          'after.yaml': asYaml(...synth(after.chart)),
          'unencoded.yaml': asYaml(
            plainSecret({}, { data: { a: `${value}!` } }),
            plainSecret({ '.dockercfg': value }, { type: 'kubernetes.io/dockercfg' }, 'b'),
          ),
          'raw.yaml': `apiVersion: v1\nkind: Secret\nmetadata: {name: a}\nstringData:\n  a: ${value}\n`,
          's.env': `A=${value}`,
          's.json': `{"a": ${value}}`,
          's.yaml': `a: ${value}`,
          // Stand-ins for sops: one prints the plain text, and one fails as it does.
          decrypts: '#!/bin/sh\nfor file; do :; done; cat "$file"\n',
          fails: '#!/bin/sh\ncat s.env; cat s.env >&2; exit 51\n',
        });
        ['decrypts', 'fails'].forEach((program) => chmodSync(program, 0o755));
        // A command that failed for another reason would show no secret either, so each must end as expected.
        const commands: [string, number[]][] = [
          ['check before.yaml --rule missing-subpath=warning --rule invalid-path=warning', [0]],
          ['check unencoded.yaml --format github', [1]],
          ['check raw.yaml', [0, 1, 2]],
          ['graph before.yaml', [0]],
          ...['text', 'json', 'dotenv'].map((format): [string, number[]] => [
            `preview before.yaml --format ${format}`,
            [0],
          ]),
          ...['text', 'json', 'markdown'].map((format): [string, number[]] => [
            `diff before.yaml after.yaml --fail-on restarts --format ${format}`,
            [1],
          ]),
        ];
        const printed = commands.map(([command, codes]) => {
          const result = cli(...command.split(' '));
          expect(codes).toContain(result.code);
          return JSON.stringify(result);
        });
        const sources = [
          ...['s.env', 's.json', 's.yaml'].flatMap((file) =>
            ['./decrypts', './fails'].map((program) => Source.sops(file, { program })),
          ),
          Source.envFile('s.env'),
          Source.envFile('s.env', { dialect: EnvDialect.KUBECTL }),
          Source.flatten('s.json'),
          Source.flatten('s.yaml'),
          Source.command(['sh', '-c', 'cat s.env; cat s.env >&2; exit 1', value], { format: CommandFormat.ENV }),
        ];

        const shown = [
          inspect([before.inspectable, Preview.of(before.chart), plan, Snapshot.of(before.chart)], {
            depth: null,
            showHidden: true,
            maxStringLength: null,
          }),
          plan.toText() + plan.toMarkdown(),
          messageOf(() => expect(before.web).toHaveEnv({ URL: value })),
          messageOf(() => expect(before.web).toHaveFile('/s/password', 'wrong')),
          ...printed,
          ...failuresAround(value),
          ...sources.map((source) => outcomeOf(() => secretFrom(source))),
          outcomeOf(() => SecretConfig.tls(newChart(), 'Tls', { certFile: 's.env', keyFile: 's.env' })),
          outcomeOf(() => SecretConfig.dockerConfig(newChart(), 'Pull', { configFile: 's.json' })),
          stderr(),
        ].join('\n');

        expect(Preview.of(before.chart, { reveal: true }).container().argv).toEqual([value]);
        // In base64, a text looks one of three ways, by its offset.
        const encodings = [0, 1, 2].map((offset) => Buffer.from(core.slice(offset, offset + 9)).toString('base64'));
        for (const form of [core, ...encodings]) expect(shown).not.toContain(form);
      }),
      { numRuns: 2 },
    );
  },
);
