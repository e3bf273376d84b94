import { inspect } from 'node:util';
import { ApiObject } from 'cdk8s';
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
import { deployment, messageOf, newChart, secret, secretFrom, stderr, synth } from '../harness/apps';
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
        });
        const commands = [
          'check before.yaml',
          'check unencoded.yaml --format github',
          'check raw.yaml',
          'graph before.yaml',
        ]
          .concat(['text', 'json', 'dotenv'].map((format) => `preview before.yaml --format ${format}`))
          .concat(['text', 'json', 'markdown'].map((format) => `diff before.yaml after.yaml --format ${format}`));
        const sources = [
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
          ...commands.map((command) => JSON.stringify(cli(...command.split(' ')))),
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
