import { CommandFormat, CommandOptions, Source } from 'cdk8s-podconfig';
import { messageOf, secretFrom } from '../harness/apps';

const running = (script: string, options: CommandOptions, ...args: string[]) =>
  secretFrom(Source.command([process.execPath, '-e', script, ...args], options));
const printing = (text: string, options: CommandOptions) =>
  running('process.stdout.write(process.argv[1])', options, text);

test('the output becomes one key, an env file or JSON', () => {
  expect(printing('token\n', { key: 'a' })).toEqual({ a: 'token\n' });
  expect(printing('token\n', { key: 'a', trim: true })).toEqual({ a: 'token' });
  expect(printing('A="x${y}"\nB=2', { format: CommandFormat.ENV })).toEqual({ A: 'x${y}', B: '2' });
  expect(
    printing('{"data":{"user":"u","db":{"port":5432}}}', { format: CommandFormat.JSON, jsonPath: 'data' }),
  ).toEqual({ user: 'u', db_port: '5432' });
});

test('no shell sees the arguments', () => {
  expect(printing('$(id); `id` $HOME *', { key: 'a' })).toEqual({ a: '$(id); `id` $HOME *' });
});

test.each<[string, CommandOptions, RegExp]>([
  ['console.log("A=hunter2"); console.error("hunter2"); process.exit(3)', { format: CommandFormat.ENV }, /exit code 3/],
  [
    'console.log("A=hunter2"); setInterval(() => {}, 99)',
    { format: CommandFormat.ENV, timeoutSeconds: 0.3 },
    /timed out after 0.3 s/,
  ],
  ['console.log("hunter2"); process.kill(process.pid)', { key: 'a' }, /ended by SIGTERM/],
  ['console.log(`{"a": hunter2}`)', { format: CommandFormat.JSON }, /not valid JSON/],
  ['console.log("hunter2")', { format: CommandFormat.ENV }, /:1: .*bare key/],
  ['console.log("{}")', { format: CommandFormat.JSON, jsonPath: 'data' }, /nothing at "data"/],
  ['console.log()', { key: 'a' }, /is empty/],
  ['1', {}, /either "key".*or "format"/],
])('%s yields no Secret, and its output is not repeated', (script, options, expected) => {
  const message = messageOf(() => running(script, options));
  expect(message).toMatch(expected);
  expect(message).not.toContain('hunter2');
});

test('a missing program is named, without its arguments', () => {
  expect(() => secretFrom(Source.command(['no-such-vault --token=x'], { key: 'a' }))).toThrow(
    /"no-such-vault \.\.\." was not found/,
  );
});

test('fromEnv takes the named variables, and lists all that are missing or empty', () => {
  Object.assign(process.env, { TOKEN: 'a\nb', BLANK: '' });
  expect(secretFrom(Source.fromEnv(['TOKEN']))).toEqual({ TOKEN: 'a\nb' });
  expect(secretFrom(Source.fromEnv(['BLANK'], { allowEmpty: true }))).toEqual({ BLANK: '' });
  expect(() => secretFrom(Source.fromEnv(['TOKEN', 'BLANK', 'UNSET']))).toThrow(/no value for "BLANK", "UNSET"/);
});
