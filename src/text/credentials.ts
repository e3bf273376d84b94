import { isPlaceholder } from './placeholder-values';
import { passwordsInUrls } from './url';

/** A part of a text that looks like a credential. */
export interface Credential {
  readonly kind: 'private key' | 'password in a URL' | 'token' | 'setting';
  readonly start: number;
  readonly end: number;
}

// A header with a body after it, so that prose about private keys stays quiet.
const PRIVATE_KEY =
  /(?<=-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----)(?:\s|\\[rn]){1,200}[A-Za-z0-9+/][^]*?(?=-----END|$)/g;

/** Tokens that their issuers mark with a prefix, and JSON Web Tokens. */
const TOKENS = [
  /A[KS]IA[A-Z0-9]{16}\b/, // AWS
  /AIza[\w-]{35}|GOCSPX-[\w-]{28}/, // Google
  /gh[pousr]_[A-Za-z0-9]{30,}|github_pat_\w{22,}|gl(?:pat|rt|dt)-[\w-]{20,}/, // GitHub and GitLab
  /xox[abeprs]-\d[\w-]{9,}|hooks\.slack\.com\/services\/T\w+\/B\w+\/\w{20,}/,
  /[sr]k_(?:live|test)_\w{16,}|whsec_\w{24,}|shp(?:at|ss)_\w{32}/, // Stripe and Shopify
  /sk-(?:(?:ant|proj)-[\w-]{20,}|[A-Za-z0-9]{32,})|hf_[A-Za-z0-9]{30,}/, // Anthropic, OpenAI and Hugging Face
  /npm_[A-Za-z0-9]{36}|pypi-Ag[\w-]{40,}|dckr_pat_[\w-]{20,}|dop_v1_\w{64}/,
  /SG\.[\w-]{22}\.[\w-]{43}|hv[sb]\.[\w-]{24,}|gl(?:sa|c)_[\w+/=]{32,}/, // SendGrid, Vault and Grafana
  /AGE-SECRET-KEY-1[A-Z0-9]{58}|eyJ[\w-]{8,}\.eyJ[\w-]{8,}\.[\w-]{16,}/,
];
const TOKEN = new RegExp(`(?<![\\w-])(?:${TOKENS.map(({ source }) => source).join('|')})`, 'g');

/** What each of those tokens holds, and the header of a private key too. Looking for this first is several times as fast. */
const PART_OF_TOKEN = /A[KSI][Iz]|[_-][\w+/=-]{9}|\.(?:eyJ|slack)|(?:SG|hv[sb])\./;

const MAY_NAME_SECRET = /pass|pwd|secret|token|key/i;
const NAME_END = /(?:pass|pwd|secret|token|key)[\w.-]{0,24}["']?/;
/** As in `password: x`, `<password>x`, and a pair such as `name="password" value="x"` in XML, YAML or JSON. */
const SEPARATOR = /(?:[ \t]*[:=]|>|(?:<\/name>|,)?\s{1,80}["<]?value"?[ \t]*[:=>])[ \t]*/;
const VALUE = /"([^"\n]{1,500})"|'([^'\n]{1,500})'|((?:(?!<\/)[^\s"',;&]){1,500})(?=[ \t]*(?:[,;&"'}#]|<\/|$)|[ \t]+-)/;
/** The end of a name that may be a secret's, and the value that a file or a connection string gives it. */
const ASSIGNMENT = new RegExp(
  `(?:${NAME_END.source}${SEPARATOR.source}|^[ \\t]*requirepass[ \\t]+)(?=${VALUE.source})`,
  'dgim',
);

// These three read a name in snake case.
const PASSWORD_NAME = /(?:password|passwd|passphrase|_pwd|(?:^|_|require)pass)$/;
const KEY_NAME =
  /(?:(?:api|secret|private|access|account|app|auth|encryption|license|master|signing)_?key(?:_base)?|(?:api|app|client|cookie|jwt|session|shared|signing)_?secret)$/;
const ONLY_ABOUT_SECRETS =
  /(?:^|_)(?:existing|public|publishable|proxy_pass|fastcgi_pass|tls_secret|pull_secret|(?:password|username|token)_(?:secret_)?key)(?:_|$)/;

/** A path, a URL, a variable, a template, a pointer into a secret store, or a piece of code. */
const REFERENCE =
  /^(?:[~.]{0,2}\/[a-z\d_.-]*(?:\/[\w.-]+)*$|[<*{[\\`|>]|![a-z]+(?: |$)|([%@])[\w().-]+(?:\1|s)$|\$\w+$|\$2\w\$|__|ENC[([]|[\w+]+:\/\/|(?:vault|env|file|arn|secret|secretref|ssm|classpath):|projects\/|[A-Z]+(?:_[A-Z0-9]+)+$|[A-Za-z_]+(?:\.[A-Za-z_]+)+$|\w+_password$|[\w.]+[([])|\$\w*[{(]|\{\{/;
const SWITCH =
  /^(?:true|false|null|none|nil|empty|unset|auto|(?:en|dis)abled?|required|optional|string|password|\d{1,5}|\d+[a-z]{1,2}|(.)\1+)$/i;

/** A quick test that `credentialsIn` would find nothing, which holds for nearly every value. */
function isPlain(name: string, text: string): boolean {
  return !text.includes('@') && !MAY_NAME_SECRET.test(name) && !MAY_NAME_SECRET.test(text) && !PART_OF_TOKEN.test(text);
}

/** Where the value of a key or a variable seems to hold credentials, in order. The parts may overlap. */
export function credentialsIn(name: string, text: string): Credential[] {
  if (isPlain(name, text)) return [];
  const found: Credential[] = passwordsInUrls(text).map(([start, end]) => ({ kind: 'password in a URL', start, end }));
  const add = (kind: Credential['kind'], start: number, { length }: string): unknown =>
    found.push({ kind, start, end: start + length });

  if (text.includes('PRIVATE KEY')) for (const key of text.matchAll(PRIVATE_KEY)) add('private key', key.index, key[0]);
  for (const { 0: token, index } of PART_OF_TOKEN.test(text) ? text.matchAll(TOKEN) : []) {
    if (!/EXAMPLE|X{8}/i.test(token)) add('token', index, token);
  }
  if (MAY_NAME_SECRET.test(name) && isSecretSetting(name, text.trim())) add('setting', 0, text.trimEnd());
  for (const match of MAY_NAME_SECRET.test(text) ? text.matchAll(ASSIGNMENT) : []) {
    const before = text
      .slice(Math.max(0, match.index - 200), match.index)
      .split('\n')
      .at(-1)!;
    const setting = /[\w.-]*$/.exec(before)![0] + /[\w.-]+/.exec(match[0])![0];
    const group = [1, 2, 3].find((number) => match[number] !== undefined)!;
    // A comment holds an example, and words are the label of a form's field.
    const isProse = /^\s*(?:#|\/\/|;)/.test(before) || /\s|^[A-Z]?[a-z]*[^\0-~]|^[A-Z][a-z]+$/.test(match[group]);
    if (!isProse && isSecretSetting(setting, match[group])) add('setting', match.indices![group]![0], match[group]);
  }
  return found.sort((a, b) => a.start - b.start);
}

/** The text with `mask` in place of each credential. It keeps its number of lines. */
export function maskCredentials(name: string, text: string, mask: string): string {
  let [masked, done] = ['', 0];
  for (const { start, end } of credentialsIn(name, text)) {
    if (end <= done) continue;
    masked += text.slice(done, start) + text.slice(Math.max(start, done), end).replace(/[^\r\n]+/g, () => mask);
    done = end;
  }
  return masked + text.slice(done);
}

/** Whether the name is that of a secret, and the value is that secret and not a word about it. */
function isSecretSetting(name: string, value: string): boolean {
  if (value.length < 4 || value.includes('\n')) return false;
  const words = name
    .replace(/(?<=[a-z])(?=[A-Z])|[-.]/g, '_')
    .toLowerCase()
    .replace(/_?\d+$|_(?:prod|production|staging|dev|test|old|new)$/, '');
  if (!/(?:pass\w*|pwd|secret|token|key|base)$/.test(words) || ONLY_ABOUT_SECRETS.test(words)) return false;
  if (REFERENCE.test(value) || SWITCH.test(value) || isPlaceholder(value)) return false;
  // A script at the start of a pod may replace such a value, as in `db-password-placeholder`.
  if (/placeholder|redacted/i.test(value)) return false;
  if (PASSWORD_NAME.test(words)) return true;
  if (/\s/.test(value)) return false;
  if (KEY_NAME.test(words)) return value.length >= 8 && !/-(?:password|key|token)$/.test(value);
  // A "secret" is often the name of a Secret and a "token" a kind of token, so the value must look made up too.
  const isName =
    /^(?:[a-z]+\d{0,2}|\d+)(?:[-_./:](?:[a-z]+\d{0,2}|\d+))*$/i.test(value) && !/[a-z][A-Z]{2}/.test(value);
  return /(?:secret|token)$/.test(words) && value.length >= 8 && !isName;
}
