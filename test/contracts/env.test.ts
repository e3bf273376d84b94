import { join } from 'node:path';
import { ApiObject, Chart } from 'cdk8s';
import { Config, Contract, PodConfig, SecretConfig, Source } from 'cdk8s-podconfig';
import * as v from 'valibot';
import { z } from 'zod';
import { type } from './arktype';
import { onEnv, verdicts, verdictsOf } from './verdicts';
import { config, deployment, messageOf, newChart, secret } from '../harness/apps';
import { fromField, workload } from '../harness/manifests';
import { ROOT, SAVED_FORMS, workspace } from '../harness/workspace';

const POD_IP = { env: [fromField('POD_IP', 'status.podIP')] };
const NO_POD_IP = expect.stringMatching(/^note: the schema could not judge POD_IP \(status.podIP is set in/);
const existing = (chart: Chart) => ({ envFrom: [SecretConfig.existing(chart, 'Db', { name: 'db' })] });
const onValue = (text: string, schema: object) => onEnv(`X='${text}'`, Contract.env({ properties: { X: schema } }));

describe('a JSON Schema', () => {
  test('reports every fault at its line, with near misses', () => {
    const contract = Contract.env({
      required: ['HOST', 'PORT', 'REGION'],
      properties: { HOST: {}, PORT: { type: 'integer' }, REGION: {}, LEVEL: { enum: ['info', 'debug'] } },
      additionalProperties: false,
    });
    expect(onEnv('HOST=db\nPORT=80\nREGION=eu', contract)).toEqual([]);
    expect(onEnv('HOTS=db\nPORT=80a\nLEVEL=loud\nPROT=1', contract)).toEqual([
      'error: HOST is not set, and the schema requires it. HOTS is (app.env:1). Did you mean HOST?',
      'error: REGION is not set, and the schema requires it. Set it.',
      'error: PROT is set (app.env:4), and the schema does not allow it. Did you mean PORT?',
      'error: PORT is "80a" (app.env:2), which is not an integer.',
      'error: LEVEL is "loud" (app.env:3), which is not one of "info", "debug".',
    ]);
  });

  test.each([
    [{ type: 'integer' }, ['80', '-1', '0'], ['', ' 80', '80 ', '080', '+80', '0x50', '8e1', '80.0', '8_0', 'true']],
    [{ type: 'number' }, ['1.5', '1', '1e3'], ['.5', '1,5', 'NaN', 'Infinity', '1e999', '']],
    [{ type: 'boolean' }, ['true', 'false'], ['TRUE', 'yes', '1', '']],
    [{ type: 'string', maxLength: 4 }, ['80', 'true', 'null'], ['12345']],
    [{ enum: [1, 'auto', '2'] }, ['1', 'auto', '2'], ['3']],
    [{ type: ['integer', 'string'], maximum: 99 }, ['80', 'http'], ['100']],
    [
      {
        anyOf: [
          { type: 'integer', maximum: 9 },
          { type: 'string', pattern: '^1' },
        ],
      },
      ['9', '10'],
      ['20'],
    ],
    [{ minimum: 1024 }, ['8080'], ['80']],
    [{ anyOf: [{ type: 'integer', minimum: 1 }, { const: 'auto' }] }, ['4', 'auto'], ['0', 'many']],
    [{ type: 'array', items: { type: 'integer' } }, ['[1, 2]'], ['1,2', '["a"]']],
    [{ format: 'uri' }, ['https://example.com'], ['example']],
    [{ pattern: '^[a-z\\_\\-]+$' }, ['a_b'], ['A']],
    [{ type: 'number', multipleOf: 0.1 }, ['0.3'], ['0.35']],
  ])('reads text strictly for %j', (schema, right, wrong) => {
    expect([...right, ...wrong].filter((text) => onValue(text, schema).length > 0)).toEqual(wrong);
  });

  test('makes one message of a choice', () => {
    expect(onValue('many', { anyOf: [{ type: 'integer' }, { const: 'auto' }] })).toEqual([
      'error: X is "many" (app.env:1), which is not an integer, and is not "auto".',
    ]);
    expect(onEnv('A=1', Contract.env({ oneOf: [{ required: ['URL'] }, { required: ['HOST', 'PORT'] }] }))).toEqual([
      'error: it has an environment which needs URL, or HOST and PORT.',
    ]);
  });

  test('judges the final values, after overrides, prefixes and $(VAR)', () => {
    workspace({ 'base.env': 'PORT=80\nHOST=db', 'production.env': '\nPORT=80a' });
    const schema = { properties: { DB_PORT: { type: 'integer' }, URL: { pattern: ':\\d+$' } } };
    const found = verdicts((chart) => {
      const layers = { sources: [Source.envFile('base.env')], overrides: [Source.envFile('production.env')] };
      const envFrom = [new Config(chart, 'Db', layers).withPrefix('DB_')];
      return { envFrom, env: { URL: 'db:$(DB_PORT)' }, contracts: [Contract.env(schema)] };
    });
    expect(found).toEqual([
      'error: DB_PORT is "80a" (production.env:2), which is not an integer.',
      'error: URL is "db:80a" (the pod spec, with production.env:2), which does not match the pattern :\\d+$.',
    ]);
  });

  test('allows the variables that a controller or a key in an argument adds', () => {
    const chart = newChart();
    const job = new ApiObject(chart, 'Job', workload({}, {}, { kind: 'Job', spec: { completionMode: 'Indexed' } }));
    const args = [config(chart, 'flags', { level: 'info' }).key('level')];
    new PodConfig(job, 'Config', { args, contracts: [Contract.env({ additionalProperties: false })] });
    expect(verdictsOf(chart)).toEqual([]);
  });

  test.each([
    ['http://json-schema.org/draft-04/schema#', { minimum: 80, exclusiveMinimum: true }],
    ['http://json-schema.org/draft-06/schema#', { exclusiveMinimum: 80 }],
    ['https://json-schema.org/draft-07/schema', { exclusiveMinimum: 80 }],
    ['https://json-schema.org/draft/2019-09/schema', { exclusiveMinimum: 80 }],
    ['https://json-schema.org/draft/2020-12/schema', { exclusiveMinimum: 80 }],
  ])('of %s', ($schema, port) => {
    const schema = { $schema, definitions: { port }, properties: { PORT: { $ref: '#/definitions/port' } } };
    expect(onEnv('PORT=80', Contract.env(schema))).toEqual(['error: PORT is "80" (app.env:1), which is not above 80.']);
  });

  test.each(['', '$id: https://example.com/schemas/env.yaml\n'])('in a file follows references to files (%j)', (id) => {
    workspace({
      'schemas/env.yaml': `${id}properties:\n  PORT: { $ref: 'parts/types.json#/$defs/port' }\n`,
      'schemas/parts/types.json': '{ "$defs": { "port": { "type": "integer", "maximum": 65535 } } }',
    });
    const contracts = [Contract.env('schemas/env.yaml')];
    expect(verdicts(() => ({ env: { PORT: '65536' }, contracts }))).toEqual([
      'error: PORT is "65536" (the pod spec), which is above 65535.',
    ]);
  });

  test('finds a sibling by its $id, under each of its addresses', () => {
    const refs = ['https://schemas.test/base', 'https://schemas.test/base.json'].map(($ref) => ({ $ref }));
    workspace({
      'env.json': JSON.stringify({ allOf: refs }),
      'base.json': JSON.stringify({ $id: 'https://schemas.test/base.json', required: ['HOST'] }),
    });
    expect(verdicts(() => ({ contracts: [Contract.env('env.json')] }))).toEqual([
      expect.stringContaining('HOST is not set'),
    ]);
  });

  test.each(SAVED_FORMS)('saved with %s', (_, save) => {
    workspace({ 'schema.json': save('{\n  "required": ["HOST"]\n}\n') });
    expect(onEnv('A=1', Contract.env('schema.json'))).toEqual([expect.stringContaining('HOST is not set')]);
  });

  test.each([
    [
      { $ref: 'http://127.0.0.1:9/env.json' },
      /^error: .*"http:\/\/127.0.0.1:9\/env.json", which is not there. Nothing is/,
    ],
    [{ $ref: '#/$defs/gone' }, /^error: the JSON Schema cannot be used: it refers to ".*#\/\$defs\/gone"/],
    [{ properties: { A: { type: 'integr' } } }, /^error: the JSON Schema cannot be used: type must be/],
    [{ properties: { A: 'integer' } }, /^error: .* the schema of "A" is not a map/],
    [{ type: 'object', A: { type: 'integer' } }, /^note: .* Put it under "properties"/],
    [{ definitions: { Env: { required: ['B'] } } }, /^error: .* would allow anything/],
    [{ $ref: '#' }, /^error: the JSON Schema cannot be used/],
    [{ A: { type: 'integer' } }, /^error: .* would allow anything/],
    [{ type: 'object', requird: ['B'] }, /^note: .* no keyword "requird", so it was ignored. Did you mean "required"/],
    [{ properties: { A: { format: 'colour' } } }, /^note: .* the format "colour"/],
  ])('that checks less than it seems to is reported: %j', (schema, verdict) => {
    expect(onEnv('A=1', Contract.env(schema))).toEqual([expect.stringMatching(verdict)]);
  });
});

describe('a JSON Schema with unknown values', () => {
  const tls = { if: { properties: { TLS: { const: true } }, required: ['TLS'] }, then: { required: ['CERT'] } };

  test('gives one note for a cause, and judges the rest', () => {
    const contract = Contract.env({ required: ['USER', 'TOKEN'], properties: { PORT: { type: 'integer' } } });
    expect(onEnv('PORT=80a', contract, existing)).toEqual([
      expect.stringMatching(/^error: PORT is "80a" \(app.env:1\), which is not an integer. If an object/),
      'note: the schema could not judge PORT, USER, TOKEN (Secret "db": the object is managed elsewhere).',
    ]);
  });

  test('errs for a name that the listed keys or the prefix rule out', () => {
    const contract = Contract.env({ required: ['TOKEN'] });
    const listed = (chart: Chart) => ({
      envFrom: [SecretConfig.existing(chart, 'Db', { name: 'db', keys: ['USER'] })],
    });
    const prefixed = (chart: Chart) => ({ envFrom: [existing(chart).envFrom[0].withPrefix('DB_')] });
    const missing = ['error: TOKEN is not set, and the schema requires it. Set it.'];
    expect([onEnv('A=1', contract, listed), onEnv('A=1', contract, prefixed)]).toEqual([missing, missing]);
  });

  test.each<[string, object, unknown[]]>([
    ['a condition on a known value', tls, [expect.stringMatching(/^error: CERT is not set/)]],
    ['a condition on it', { if: { properties: { POD_IP: { maxLength: 3 } } }, then: false }, [NO_POD_IP]],
    ['its "else"', { if: { properties: { POD_IP: { format: 'ipv4' } } }, else: false }, [NO_POD_IP]],
    [
      'a choice that it may settle',
      { anyOf: [{ required: ['A'] }, { properties: { POD_IP: { minLength: 3 } } }] },
      [NO_POD_IP],
    ],
    ['a "not"', { not: { properties: { POD_IP: { maxLength: 3 } } } }, [NO_POD_IP]],
    ['a "oneOf"', { oneOf: [{ required: ['TLS'] }, { properties: { POD_IP: { maxLength: 3 } } }] }, [NO_POD_IP]],
    [
      'a choice that fails anyway',
      { anyOf: [{ required: ['A'] }, { required: ['B'], properties: { POD_IP: { minLength: 3 } } }] },
      ['error: it has an environment which needs A, or B.', NO_POD_IP],
    ],
    ['a schema that never asks for it', { required: ['TLS'] }, []],
  ])('a pod IP and %s', (_, schema, expected) => {
    expect(onEnv('TLS=true', Contract.env(schema), undefined, POD_IP)).toEqual(expected);
  });

  test('a value built from an unknown one shares its note', () => {
    const container = { env: [...POD_IP.env, { name: 'URL', value: 'http://$(POD_IP)' }] };
    expect(onEnv('A=1', Contract.env({ required: ['POD_IP', 'URL'] }), undefined, container)).toEqual([
      expect.stringMatching(/^note: the schema could not judge POD_IP, URL /),
    ]);
  });

  test('in keyless mode the names are certain, and the values are not', () => {
    const sources = [Source.sops(join(ROOT, 'examples/private-registry/sample.enc.env'), { keyless: true })];
    const contracts = [Contract.env({ required: ['API_TOKEN', 'HOST'], properties: { API_TOKEN: { const: 'a' } } })];
    const metadata = { name: 'db' };
    expect(
      verdicts((chart) => ({ envFrom: [new SecretConfig(chart, 'Db', { metadata, sources })], contracts })),
    ).toEqual([
      'error: HOST is not set, and the schema requires it. Set it.',
      'note: the schema could not judge API_TOKEN (Secret "db": it was not decrypted).',
    ]);
  });

  test('a token, a Service and the runtime are unknown too', () => {
    const contract = Contract.env({
      required: ['DB_SERVICE_HOST', 'HOSTNAME'],
      properties: { N: { type: 'integer' } },
    });
    expect(verdicts(() => ({ env: { N: '${Token[TOKEN.7]}' }, contracts: [contract] }))).toEqual([
      'note: the schema could not judge N (a token is filled in at deployment).',
      'note: the schema could not judge DB_SERVICE_HOST (a Service may set it).',
      'note: the schema could not judge HOSTNAME (the container runtime sets it).',
    ]);
  });

  test('"assume" stands in for what is absent or unknown, and never for what is known', () => {
    const schema = { required: ['NODE_ENV', 'POD_IP'], properties: { PORT: { type: 'integer' } } };
    const contract = Contract.env(schema, { assume: { NODE_ENV: 'production', POD_IP: '10.0.0.1', PORT: '80' } });
    expect(onEnv('PORT=x', contract, undefined, POD_IP)).toEqual([
      'error: PORT is "x" (app.env:1), which is not an integer.',
    ]);
  });
});

describe.each([
  [
    'zod',
    z
      .strictObject({
        HOST: z.string(),
        PORT: z.string().regex(/^\d+$/).default('80'),
        POD_IP: z.ipv4().optional(),
        TOKEN: z.string().min(12).optional(),
      })
      .refine((env) => env.HOST !== 'self' || env.POD_IP === '10.0.0.1', { path: ['HOST'], message: 'needs an IP' }),
  ],
  [
    'valibot',
    v.pipe(
      v.strictObject({
        HOST: v.string(),
        PORT: v.optional(v.pipe(v.string(), v.digits()), '80'),
        POD_IP: v.optional(v.pipe(v.string(), v.ipv4())),
        TOKEN: v.optional(v.pipe(v.string(), v.minLength(12))),
      }),
      v.forward(
        v.check((env) => env.HOST !== 'self' || env.POD_IP === '10.0.0.1', 'needs an IP'),
        ['HOST'],
      ),
    ),
  ],
  [
    'ArkType',
    type({
      '+': 'reject',
      HOST: 'string',
      'PORT?': 'string.digits',
      'POD_IP?': 'string.ip.v4',
      'TOKEN?': 'string >= 12',
    }).narrow(
      (env: any, context: any) =>
        env.HOST !== 'self' || env.POD_IP === '10.0.0.1' || context.reject({ path: ['HOST'], message: 'needs an IP' }),
    ),
  ],
])('a schema of %s', (_, schema) => {
  const contract = Contract.env(schema);
  const WRONG_PORT = expect.stringMatching(/^error: PORT is "80a" \(app.env:2\), which the schema refuses: \w/);

  test('passes a right config, and reports every fault of a wrong one', () => {
    expect(onEnv('HOST=db', contract)).toEqual([]);
    expect(onEnv('HOTS=db\nPORT=80a', contract).sort()).toEqual([
      'error: HOST is not set, and the schema requires it. HOTS is (app.env:1). Did you mean HOST?',
      WRONG_PORT,
    ]);
  });

  test('applies a refinement to known values only', () => {
    expect(onEnv('HOST=self', contract)).toEqual([
      'error: HOST is "self" (app.env:1), which the schema refuses: needs an IP.',
    ]);
    expect(onEnv('HOST=self', contract, undefined, POD_IP)).toEqual([NO_POD_IP]);
    expect(onEnv('HOST=self\nPORT=80a', contract, undefined, POD_IP)).toEqual([WRONG_PORT, NO_POD_IP]);
  });

  test('does not miss a name that an existing Secret may hold', () => {
    expect(onEnv('\nPORT=80a', contract, existing)).toEqual([
      WRONG_PORT,
      expect.stringMatching(/^note: .*HOST.*Secret "db"/),
    ]);
  });

  test('keeps its words about other values beside a secret', () => {
    const withToken = (chart: Chart) => ({ envFrom: [secret(chart, 'db', { TOKEN: 'hunter2' })] });
    expect(onEnv('HOST=db\nPORT=80a', contract, withToken)).toEqual([
      WRONG_PORT,
      expect.stringMatching(/^error: TOKEN is a secret \(.*\), which the schema refuses: (?!.*(?:hunter|7)).*12/),
    ]);
  });
});

describe('a Standard Schema', () => {
  const json = z.object({ A: z.string().transform((text) => JSON.parse(text)) });

  test('that throws on a variable names it, and still reports the others', () => {
    const schema = json.extend({ PORT: z.coerce.number() });
    expect(onEnv('A={\nPORT=80a', Contract.env(schema))).toEqual([
      expect.stringMatching(/^error: A is "{" \(app.env:1\), on which the schema throws: .*JSON/),
      expect.stringMatching(/^error: PORT is "80a"/),
    ]);
  });

  test('that is asynchronous is refused beside an unknown value too', () => {
    const contract = Contract.env(v.objectAsync({ POD_IP: v.string() }));
    expect(onEnv('A=1', contract, undefined, POD_IP)).toEqual([
      expect.stringMatching(/^error: the schema is asynchronous/),
    ]);
  });

  test("that takes any value for an unknown one is held to each field's own rules only", () => {
    const schema = z
      .object({ POD_IP: z.string().catch('x'), A: z.string().refine((text) => text === 'a') })
      .superRefine((_, context) => context.addIssue({ code: 'too_small', minimum: 9, origin: 'string', path: ['A'] }));
    expect(onEnv('A=a', Contract.env(schema), undefined, POD_IP)).toEqual([NO_POD_IP]);
    expect(onEnv('A=b', Contract.env(schema), undefined, POD_IP)).toContainEqual(
      expect.stringMatching(/^error: A is "b"/),
    );
  });

  test('that is a union speaks for the branch that was meant', () => {
    const common = { PORT: z.coerce.number().optional() };
    const s3 = z.object({ ...common, STORE: z.literal('s3'), S3_KEY: z.string() });
    const contract = Contract.env(z.union([s3, z.object({ ...common, STORE: z.literal('fs') })]));
    expect(onEnv('STORE=s3', contract)).toEqual(['error: S3_KEY is not set, and the schema requires it. Set it.']);
    expect(onEnv('PORT=80a', contract, existing)).toEqual([
      expect.stringMatching(/^error: PORT is "80a"/),
      expect.stringMatching(/^note: /),
    ]);
  });

  test.each([
    z.object({ A: z.string().refine(async () => true) }),
    v.objectAsync({
      A: v.pipeAsync(
        v.string(),
        v.checkAsync(() => Promise.reject(new Error('no'))),
      ),
    }),
  ])('that is asynchronous never passes', (schema) => {
    expect(onEnv('A=1', Contract.env(schema))).toEqual([expect.stringMatching(/^error: the schema is asynchronous/)]);
  });

  test.each([
    z.preprocess((text: any) => text.split('.'), z.array(z.string())),
    z.any().transform((text) => new URL(text)),
    z.coerce.boolean(),
    z.coerce.number(),
  ])('that converts an unknown value is not blamed for the result', (POD_IP_SCHEMA) => {
    const schema = z.object({ POD_IP: POD_IP_SCHEMA, A: z.literal('a') });
    expect(onEnv('A=b', Contract.env(schema), undefined, POD_IP)).toEqual([
      expect.stringMatching(/^error: A is "b"/),
      NO_POD_IP,
    ]);
    expect(onEnv('A=a', Contract.env(schema.refine(() => false)), undefined, POD_IP)).toEqual([NO_POD_IP]);
  });
});

test.each([
  z.object({ LOG_LEVEL: z.string().default('info'), DB_URL: z.string().optional(), HTTP_PORT: z.string().optional() }),
  { properties: { LOG_LEVEL: {}, DB_URL: {}, HTTP_PORT: {} } },
])('a slip for an optional name is a note, and a sibling is not', (schema) => {
  expect(onEnv('LOG_LEVLE=debug\nDB_ULR=x\nHTTPS_PORT=443', Contract.env(schema)).sort()).toEqual([
    'note: DB_ULR is set (app.env:2), and the schema has no such name. Did you mean DB_URL?',
    'note: LOG_LEVLE is set (app.env:1), and the schema has no such name. Did you mean LOG_LEVEL?',
  ]);
});

test('a wrong value that many workloads read is reported once, and a missing name for each', () => {
  const chart = newChart();
  const envFrom = [config(chart, 'settings', { PORT: 'x' })];
  for (const name of ['web', 'worker']) {
    const contracts = [Contract.env({ required: ['HOST'], properties: { PORT: { type: 'integer' } } })];
    deployment(chart, name, { envFrom, contracts });
  }
  expect(verdictsOf(chart).map((verdict) => verdict.split(' ')[1])).toEqual(['HOST', 'PORT', 'HOST']);
});

test.each([
  [undefined, 'not undefined'],
  [new Map(), 'not a Map'],
  [{ PORT: z.string() }, 'Wrap the map, as in z.object'],
  ['gone.json', 'gone.json does not exist'],
])('%p is refused as a schema', (schema, words) => {
  expect(messageOf(() => Contract.env(schema))).toContain(words);
});

describe('Contract.envExample', () => {
  const example = (content: string | Buffer) => {
    workspace({ '.env.example': content });
    return Contract.envExample('.env.example');
  };

  test.each(SAVED_FORMS)('requires each name that is set, saved with %s', (_, save) => {
    const contract = example(save('HOST=localhost\n# HOSTS=\nexport TOKEN=\nKEY="a\nb"\nREGION\n'));
    expect(onEnv('HOST=\nTOKEN=x\nKEY=x\nREGION=x', contract)).toEqual([]);
    expect(onEnv('HOSTS=a\nHOTS=db\nTOKEN=x\nKEY=x', contract)).toEqual([
      'error: HOST is not set, and .env.example:1 lists it. HOTS is (app.env:2). Did you mean HOST?',
      'error: REGION is not set, and .env.example:6 lists it. Set it.',
    ]);
  });

  test('needs no value, so only a name that may be absent is unchecked', () => {
    expect(onEnv('A=1', example('POD_IP='), undefined, POD_IP)).toEqual([]);
    expect(onEnv('A=1', example('A=\nTOKEN='), existing)).toEqual([
      'note: .env.example could not judge TOKEN (Secret "db": the object is managed elsewhere).',
    ]);
  });

  test('refuses a file with no names', () => {
    expect(messageOf(() => example('# To do\n'))).toContain('would check nothing');
  });
});
