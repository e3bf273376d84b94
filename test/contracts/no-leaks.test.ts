import { Contract } from 'cdk8s-podconfig';
import fc from 'fast-check';
import * as v from 'valibot';
import { z } from 'zod';
import { type } from './arktype';
import { node, verdicts } from './verdicts';
import { config, secret } from '../harness/apps';

// No search for the secret would find every transformation of it. So two secrets must give the very same messages.

const reversed = (text: unknown) => [...String(text)].reverse().join('');
const secrets = fc.stringMatching(/^[g-z]{6,20}$/).map((text) => `Z${text}`);

const SCHEMAS: unknown[] = [
  {
    properties: { TOKEN: { type: 'integer' }, URL: { format: 'ipv4' }, users: { additionalProperties: { const: 1 } } },
  },
  { additionalProperties: { type: 'object', additionalProperties: false, propertyNames: { maxLength: 5 } } },
  { additionalProperties: { anyOf: [{ enum: ['a'] }, { type: 'object', propertyNames: { const: 'a' } }] } },
  v.object({ TOKEN: v.picklist(['a']), URL: v.pipe(v.string(), v.minLength(99)) }),
  v.object({ users: v.record(v.string(), v.number()) }),
  v.object({ TOKEN: v.pipe(v.string(), v.transform(btoa), v.email()) }),
  type({ TOKEN: 'string.email', URL: 'string > 99', 'users?': { '+': 'reject' } }),
  z.object({
    JSON: z
      .string()
      .transform((text) => JSON.parse(text))
      .pipe(z.strictObject({})),
  }),
  z.object({ TOKEN: z.string().transform((text) => JSON.parse(text)) }),
  z.looseObject({}).superRefine((all, context) => {
    for (const path of [[], ['PORT'], ['ABSENT'], [reversed(all.TOKEN)], ['users', reversed(all.TOKEN)]]) {
      context.addIssue({ code: 'custom', path, message: reversed(all.TOKEN) });
    }
  }),
  z.looseObject({}).superRefine((all, context) => context.addIssue({ code: 'custom', path: [reversed(all.TOKEN)] })),
];

function messagesFor(text: string, contract: Contract) {
  return verdicts((chart) => ({
    envFrom: [secret(chart, 'db', { TOKEN: text, JSON: JSON.stringify({ [text]: text }) })],
    env: { PORT: '80', URL: 'pg://shop:$(TOKEN)@db' },
    mounts: {
      '/etc/app': secret(chart, 'files', {
        'a.yaml': `TOKEN: ${text}\nURL: ${text}\nusers:\n  ${text}: ${text}\n`,
        'bad.json': `{ "a": ${text} }`,
        'bad.yaml': `a: *${text}`,
        'bad.toml': `${text} = ${text}`,
      }),
    },
    contracts: [contract],
  }));
}

function requireSameMessages(contract: Contract, numRuns: number) {
  const expected = messagesFor('Zhunterhunter', contract);
  expect(expected).toContainEqual(expect.stringMatching(/^error: /));
  fc.assert(
    fc.property(secrets, (text) => void expect(messagesFor(text, contract)).toEqual(expected)),
    { numRuns },
  );
}

test.each(SCHEMAS.map((schema, index) => [index, schema]))(
  'no message of schema %i depends on a secret',
  (_, schema) => {
    requireSameMessages(Contract.env(schema), 5);
    requireSameMessages(Contract.file('/etc/app/a.yaml', schema), 5);
  },
);

test.each(['bad.json', 'bad.yaml', 'bad.toml'])('nor does the message about %s', (name) => {
  requireSameMessages(Contract.file(`/etc/app/${name}`, { type: 'object' }), 5);
});

test('nor does that of a checker, or of a function that sees secrets', () => {
  const dump = 'console.log(btoa(process.env.URL), fs.readFileSync(process.argv[1], "hex")); process.exit(1)';
  requireSameMessages(Contract.command(node(dump, '/etc/app/a.yaml')), 2);
  requireSameMessages(
    Contract.custom((all) => [JSON.stringify(all)]),
    5,
  );
  requireSameMessages(
    Contract.custom(({ env }) => [reversed(env.URL.value)], { reveal: true }),
    5,
  );
  requireSameMessages(
    Contract.custom(({ env }) => JSON.parse(env.TOKEN.value!), { reveal: true }),
    5,
  );
});

test('what looks like a credential is not shown although it is in a ConfigMap', () => {
  const found = verdicts((chart) => ({
    env: { DB_PASSWORD: 'hunter2hunter2' },
    mounts: { '/m': config(chart, 'files', { 'a.yaml': 'password: 83920174651' }) },
    contracts: [
      Contract.file('/m/a.yaml', v.object({ password: v.string() })),
      Contract.command(node('console.log("bad value 83920174651"); process.exit(1)'), { withoutSecrets: true }),
      ({ env }) => [`got ${env.DB_PASSWORD.value}`],
    ],
  }));
  expect(found).toEqual(Array(3).fill(expect.not.stringMatching(/hunter|8392/)));
});
