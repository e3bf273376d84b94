import { Lazy } from 'cdk8s';
import { Config, EnvDialect, EnvFileOptions, Source } from 'cdk8s-podconfig';
import { parse } from 'dotenv';
import fc from 'fast-check';
import { dataFrom, messageOf, newChart, secretFrom, stderr } from '../harness/apps';
import { kubectlCreate, testWithTools } from '../harness/tools';
import { SAVED_FORMS, workspace, write } from '../harness/workspace';

beforeEach(() => workspace());

function read(text: string | Buffer, options?: EnvFileOptions) {
  write({ 'a.env': text });
  return dataFrom(Source.envFile('a.env', options));
}

describe('the dotenv dialect', () => {
  test.each([
    ['A=plain', 'plain'],
    ['export  A = spaced  ', 'spaced'],
    ['A: colon', 'colon'],
    ['A=', ''],
    ['A= # comment', ''],
    ['A=x # comment', 'x'],
    ['A="x"# comment', 'x'],
    ["A=' # kept '", ' # kept '],
    ['A=`it\'s "so"`', 'it\'s "so"'],
    ['A="one\\ntwo"', 'one\ntwo'],
    ["A='one\\ntwo'", 'one\\ntwo'],
    ['A="one\n# two\nB=3"', 'one\n# two\nB=3'],

    ['A="C:\\dir\\"', 'C:\\dir\\'],
    ['A="{"a": "b"}"', '{"a": "b"}'],
    ['A=a=b==', 'a=b=='],
    ['A=$2y$10$abc', '$2y$10$abc'],
  ])('reads %j as the dotenv package does', (text, value) => {
    expect(read(text)).toEqual({ A: value });
    expect(parse(text)).toEqual({ A: value });
    expect(stderr()).toBe('');
  });

  test('keeps a "#" with no space before it, and warns', () => {
    expect(read('\nP=ab#cd\nC=#fff')).toEqual({ P: 'ab#cd', C: '#fff' });
    expect(stderr()).toMatch(/a\.env:2: the "#" stays in the value of P.*\[ambiguous-value\]/);
  });

  test('keeps the last of a repeated key, and names both lines', () => {
    expect(read('A=1\nB="x\ny"\nA=2')).toEqual({ A: '2', B: 'x\ny' });
    expect(stderr()).toMatch(/a\.env:4: key "A" is repeated from a\.env:1.*\[repeated-key\]/);
  });

  test.each([
    ['A=1\nsome words', /a\.env:2: this line is not an assignment/],
    ['A="x\ny"\nBARE', /a\.env:3: .*bare key/],
    ['A="open\nB="x"', /a\.env:1: the value of A has an unclosed quote/],
    ['my key=1', /a\.env:1: .*not a valid key/],
    ['..A=1', /a\.env:1: "\.\.A" is not a valid key/],
    ['A=ENC[x]\nsops_mac=ENC[x]', /encrypted with SOPS/],
  ])('refuses %j', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  test('never crashes, and differs from the dotenv package only with an error or a warning', () => {
    const piece = fc.constantFrom(
      'A',
      'b',
      '=',
      '=',
      ' ',
      '"',
      "'",
      '`',
      '#',
      '\\',
      'n',
      '$',
      ': ',
      'export ',
      '\n',
      '\nK=',
      '\nL="',
      'é',
    );
    let compared = 0;
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 10 }), (pieces) => {
        const text = `X=${pieces.join('')}`;
        (process.stderr.write as jest.Mock).mockClear();
        let data;
        try {
          data = read(text, { interpolate: false });
        } catch (error) {
          return expect((error as Error).message).toMatch(/^app\/Config: a\.env:\d+: /);
        }
        if (stderr().includes('ambiguous-value')) return;
        compared++;
        expect(data).toEqual(parse(text));
      }),
      { numRuns: 1500 },
    );
    expect(compared).toBeGreaterThan(400);
  });

  // At this size a quadratic reader would need hours, so merely finishing shows linear time.
  test.each([' ', '"', '\\"', '${', '${A:-', '#', ' #', 'a', 'export ', '\n', 'K="\\"\n', '\\" '])(
    'gets through a million times %j',
    (piece) => {
      for (const start of ['', 'A=', 'A="']) {
        write({ 'a.env': start + piece.repeat(piece.includes('K') ? 100_000 : 1_000_000) });
        let outcome = 'read';
        try {
          new Config(newChart(), 'Config', { sources: [Source.envFile('a.env')] });
        } catch (error) {
          outcome = (error as Error).message;
        }
        expect(outcome).toMatch(/^read$|a\.env:\d+: |too-large/);
      }
    },
  );
});

describe('interpolation', () => {
  test('expands from earlier entries, earlier layers and variables', () => {
    write({
      'base.env': 'HOST=db\nEMPTY=',
      'a.env': 'PORT=1\nURL="${HOST}:${PORT}/${NAME}"\nHOST=${HOST}2\nD=${EMPTY:-${NO:-x}}',
    });

    expect(
      dataFrom(Source.envFile('base.env'), { overrides: [Source.envFile('a.env', { variables: { NAME: 'shop' } })] }),
    ).toEqual({
      HOST: 'db2',
      EMPTY: '',
      PORT: '1',
      URL: 'db:1/shop',
      D: 'x',
    });
  });

  test('leaves single quotes, $NAME, an unclosed brace and expanded text alone', () => {
    expect(read("A='${X}'\nB=$A\nC=a${b\nD=${A}")).toEqual({ A: '${X}', B: '$A', C: 'a${b', D: '${X}' });
    expect(read('A=${X}', { interpolate: false })).toEqual({ A: '${X}' });
  });

  test("never reads the machine's environment, and says how to keep a literal", () => {
    process.env.FROM_MACHINE = 'x';
    expect(() => read('A=${FROM_MACHINE}')).toThrow(
      /a\.env:1: .*\$\{FROM_MACHINE\}.*single quotes.*interpolate: false/,
    );
    expect(() => read('A=${constructor}', { variables: {} })).toThrow(/no earlier entry defines/);
  });

  test('does not repeat what may be a piece of a password', () => {
    write({ 'a.env': 'P=x${hunter2}' });
    expect(messageOf(() => secretFrom(Source.envFile('a.env')))).not.toContain('hunter2');
  });

  test.each([
    ['A=${B-x}', 'x'],
    ['B=\nA=${B-x}', ''],
    ['B=\nA=${B:-x}', 'x'],
    ['B=1\nA=${B:?set it}', '1'],
  ])('%j gives %j', (text, value) => {
    expect(read(text).A).toBe(value);
  });

  test('a required name that is not set is an error with its message', () => {
    expect(() => read('\nA=${B:?ask the team}')).toThrow(/a\.env:2: .*requires \$\{B\}.*ask the team/);
  });

  test('waits for a lazy value', () => {
    write({ 'a.env': 'B=${A}!' });
    const lazy = Source.literals({ A: Lazy.any({ produce: () => 'x' }) });
    expect(dataFrom([lazy, Source.envFile('a.env')]).B).toBe('x!');
  });

  test('notes an override of a key that an earlier value was built from', () => {
    write({ 'a.env': 'HOST=a\nURL=https://${HOST}', 'b.env': 'HOST=b', 'c.env': 'HOST=b\nURL=https://${HOST}' });
    dataFrom(Source.envFile('a.env'), { overrides: [Source.envFile('c.env')] });
    expect(stderr()).toBe('');
    expect(dataFrom(Source.envFile('a.env'), { overrides: [Source.envFile('b.env')] }).URL).toBe('https://a');
    expect(stderr()).toMatch(/note.*HOST.*URL.*\[stale-interpolation\]/);
  });

  test.each([
    ['A="{\\"a\\":1}"', '{\\"a\\":1}', '{"a":1}'],
    ['A=pa$$word', 'pa$$word', 'pa$word'],
    ['B=1\nA=$B', '$B', '1'],
  ])('%j stays as it is, with a note, and Compose reads it differently', (text, ours, composes) => {
    expect(read(text, { dialect: EnvDialect.COMPOSE }).A).toBe(composes);
    expect(stderr()).toBe('');
    expect(read(text).A).toBe(ours);
    expect(stderr()).toMatch(/note.*a\.env:\d.*some tools.*\[ambiguous-value\]/);
  });

  test("Compose's dialect does not take a file with lone CRs for one comment", () => {
    expect(read('# Note.\rA=1\rB=2\r', { dialect: EnvDialect.COMPOSE })).toEqual({ A: '1', B: '2' });
  });

  test.each(SAVED_FORMS)("Compose's dialect reads a file with %s", (_, save) => {
    const text = 'A="one\ntwo"\nB=${A:+yes}\n';
    expect(read(save(text), { dialect: EnvDialect.COMPOSE })).toEqual({ A: 'one\ntwo', B: 'yes' });
  });

  test('refuses other shell forms, and references that multiply', () => {
    expect(() => read('A=${B:+x}')).toThrow(/neither \$\{NAME\} nor/);
    expect(() => read(`A=0123456789\n${'A=${A}${A}\n'.repeat(40)}`)).toThrow(/a\.env:18: .*1 MiB/);
  });
});

describe('include and exclude', () => {
  const text = 'HOST=db\nDB_PASSWORD=hunter2\n';

  test('let one file feed a Config and a SecretConfig', () => {
    expect(read(text, { exclude: ['*_PASSWORD'] })).toEqual({ HOST: 'db' });
    expect(secretFrom(Source.envFile('a.env', { include: ['*_PASSWORD'] }))).toEqual({ DB_PASSWORD: 'hunter2' });
    expect(stderr()).toBe('');
  });

  test('a pattern that matches no key is reported', () => {
    read(text, { exclude: ['*_PASWORD'] });
    expect(stderr()).toMatch(/_PASWORD.*\[unmatched-pattern\]/);
  });

  test('a password that is left out cannot come back through a reference', () => {
    const message = messageOf(() => read(`${text}URL=pg://u:\${DB_PASSWORD}@db`, { exclude: ['*_PASSWORD'] }));
    expect(message).toMatch(/a\.env:3: URL is built from DB_PASSWORD.*SecretConfig/);
    expect(message).not.toContain('hunter2');
  });
});

describe('the kubectl dialect', () => {
  const dialect = EnvDialect.KUBECTL;

  testWithTools('equals --from-env-file', () => {
    const text = '\ufeffA="x"\r\n  B= 1 # y \n\n\t# comment\nC=${A}\\n\nd.e-f==\n\u00a0G=a\rb\nH=last\r';
    expect(read(text, { dialect })).toEqual(kubectlCreate('configmap', 'a', '--from-env-file=a.env').data);
  });

  testWithTools.each(['export A=1', 'A =1', '1A=1', '=1', 'A=1\nA=2'])('refuses %j, as kubectl does', (text) => {
    expect(() => read(text, { dialect })).toThrow(/a\.env:\d: /);
    expect(() => kubectlCreate('configmap', 'a', '--from-env-file=a.env')).toThrow();
  });

  test('reads a line over 64 KiB, and refuses a bare key', () => {
    expect(Object.keys(read(`A=${'x'.repeat(70_000)}\nB=1`, { dialect }))).toEqual(['A', 'B']);
    expect(() => read('HOME', { dialect })).toThrow(/a\.env:1: .*bare key/);
  });
});

describe('files as people save them', () => {
  test.each(SAVED_FORMS)('%s gives the clean result', (_, save) => {
    expect(read(save('A=é\nB="x\ny"\n'))).toEqual({ A: 'é', B: 'x\ny' });
    expect(read(save('A=é\nB=2\n'), { dialect: EnvDialect.KUBECTL })).toEqual({ A: 'é', B: '2' });
  });

  test('a legacy encoding is named, and read on request', () => {
    const bytes = Buffer.from('A=1\nB=\xe9\x80', 'latin1');
    expect(() => read(bytes)).toThrow(/a\.env:2: .*not UTF-8.*encoding: 'windows-1252'/);
    expect(read(bytes, { encoding: 'windows-1252' })).toEqual({ A: '1', B: 'é€' });
    expect(() => read(bytes, { encoding: 'nonsense' })).toThrow(/not a known encoding/);
  });

  test('UTF-16 without a mark is named, and read on request', () => {
    const bytes = Buffer.from('A=1', 'utf16le');
    expect(() => read(bytes)).toThrow(/UTF-16 without a byte-order mark/);
    expect(read(bytes, { encoding: 'utf-16le' })).toEqual({ A: '1' });
  });

  test('only an optional file may be missing', () => {
    write({ 'local.env': '' });
    expect(dataFrom(Source.envFile('absent.env', { optional: true }))).toEqual({});
    expect(() => dataFrom(Source.envFile('locl.env'))).toThrow(
      'app/Config: locl.env does not exist. Did you mean "local.env"?',
    );
  });
});

test.each(Object.values(EnvDialect))('a merge that was not finished is named as such, in the %s dialect', (dialect) => {
  workspace({ 'a.env': 'A=1\n<<<<<<< HEAD\nB=1\n=======\nB=2\n>>>>>>> topic\n' });
  expect(() => dataFrom(Source.envFile('a.env', { dialect }))).toThrow(
    /a\.env:2: .*conflict markers\. Finish the merge/,
  );
});
