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

/**
 * The end of a name that may be a secret's, up to its value: `password: `, `<password>`, Redis's `requirepass `, or
 * the middle of a pair such as `name="password" value="x"` in XML, YAML or JSON.
 */
const ASSIGNMENT =
  /((?:pass|pwd|secret|token|key)[\w.-]{0,24})(?:["']?(?:[ \t]{0,80}[:=]|>|(?:<\/name>|,)?\s{1,80}["<]?value"?[ \t]?[:=>])|(?<=requirepass) )[ \t]*/gi;
const QUOTED = /^(?:"((?:\\.|[^"\\])+)"|'((?:''|[^'])+)')/;
/** A value that shares its line with other settings, as in a connection string. */
const AMONG_OTHERS = /^(?:(?!<\/)[^\s"',;&])+(?=\s*(?:[,;&"'}#]|<\/|$)|\s+-)/;

// These three read a name in snake case.
const PASSWORD_NAME = /(?:password|passwd|passphrase|_pwd|(?:^|_|require)pass)$/;
const KEY_NAME =
  /(?:(?:api|secret|private|access|account|app|auth|encryption|license|master|signing)_?key(?:_base)?|(?:api|app|client|cookie|jwt|session|shared|signing)_?secret)$/;
const ONLY_ABOUT_SECRETS =
  /(?:^|_)(?:existing|public|publishable|proxy_pass|fastcgi_pass|tls_secret|pull_secret|(?:password|username|token)_(?:secret_)?key)(?:_|$)/;

/** What is no secret, whatever its name: a switch, a small number, a variable, or a template. */
const NO_SECRET =
  /^(?:true|false|null|none|nil|empty|unset|auto|(?:en|dis)abled?|required|optional|string|\d{1,5}|\$\w*[{(].*[})]|\{\{.*\}\})$/i;
/** What most likely says where the secret is: a path, a URL, the name of a variable, or a pointer into a store. */
const POINTER =
  /^(?:[~.]{0,2}\/[a-z\d_.-]*(?:\/[\w.-]+)*$|[\w./-]+\.(?:pem|key|crt|p12|jks|json|txt)$|[\w+]+:\/\/|(?:vault|env|file|arn|secret|secretref|ssm|classpath):|projects\/|\$?[A-Z]+(?:_[A-Z\d]+)+$|\$[A-Z]+$|([%@])[\w().-]+(?:\1|s)$|__\w+__$|<.*>$|ENC[([]|\{\w+\}|\$2\w\$)|\$\w*[{(]|\{\{/;
/** Words that stand in for a secret. A script at the start of a pod may replace `db-password-placeholder`. */
const STAND_IN = /^(?:password|\d+[a-z]{1,2}|(.)\1+)$|placeholder|redacted/i;
/** In a file, a value may also be code, markup, the label of a form's field, or the name of a key or of a database. */
const NO_VALUE_IN_A_FILE =
  /^(?:[<*{[\\`|>]|![a-z]+(?: |$)|\$\w+$|[\w.]+[([]|[A-Za-z_]+(?:\.[A-Za-z_]+)+$|\D*\s\D*$|[A-Z]?[a-z]*[^\0-~]|[A-Z][a-z]+$|[a-z_-]+[-_](?:password|key|key_id|token)$|files$|compat$)/;

/**
 * Where the value of a key or a variable seems to hold credentials, in order. The parts may overlap.
 * `inDoubt` adds whatever stands under a secret's name and may be one.
 */
export function credentialsIn(name: string, text: string, inDoubt = false): Credential[] {
  const mayHoldTokens = PART_OF_TOKEN.test(text);
  const mayHoldSettings = MAY_NAME_SECRET.test(text);
  if (!mayHoldTokens && !mayHoldSettings && !text.includes('@') && !MAY_NAME_SECRET.test(name)) return [];

  const found = passwordsInUrls(text, inDoubt).map(([start, end]): Credential => ({
    kind: 'password in a URL',
    start,
    end,
  }));
  const add = (kind: Credential['kind'], start: number, { length }: string): unknown =>
    found.push({ kind, start, end: start + length });

  if (text.includes('PRIVATE KEY')) for (const key of text.matchAll(PRIVATE_KEY)) add('private key', key.index, key[0]);
  for (const { 0: token, index } of mayHoldTokens ? text.matchAll(TOKEN) : []) {
    if (!/EXAMPLE|X{8}/i.test(token)) add('token', index, token);
  }
  if (isSecretSetting(name, text.trim(), inDoubt)) add('setting', 0, text.trimEnd());
  for (const { setting, value, start, isAside } of mayHoldSettings ? settingsIn(text) : []) {
    const isUnlikely = !inDoubt && (isAside || NO_VALUE_IN_A_FILE.test(value));
    if (!isUnlikely && isSecretSetting(setting, value, inDoubt)) add('setting', start, value);
  }
  return found.sort((a, b) => a.start - b.start);
}

/** The text with `mask` in place of whatever may be a credential. It keeps its number of lines. */
export function maskCredentials(name: string, text: string, mask: string): string {
  let [masked, done] = ['', 0];
  for (const { start, end } of credentialsIn(name, text, true)) {
    if (end <= done) continue;
    masked += text.slice(done, start) + text.slice(Math.max(start, done), end).replace(/[^\r\n]+/g, () => mask);
    done = end;
  }
  return masked + text.slice(done);
}

/** The settings in a text of any format whose names may be those of secrets. */
function* settingsIn(text: string): Iterable<{ setting: string; value: string; start: number; isAside: boolean }> {
  for (const { 0: whole, 1: nameEnd, index } of text.matchAll(ASSIGNMENT)) {
    let first = index;
    while (first > index - 80 && /[\w.-]/.test(text[first - 1] ?? '')) first--;
    const setting = text.slice(first, index) + nameEnd;
    if (setting === 'key') continue;

    const nearby = text.slice(Math.max(0, first - 200), first);
    const before = nearby.slice(nearby.lastIndexOf('\n') + 1);
    const start = index + whole.length;
    const [rest] = text.slice(start, start + 2000).split(/[\r\n]/, 1);
    const hasOwnLine = !setting.startsWith('-') && /^[\s#-]*(?:export |name: )?["']?$/.test(before);
    const plain = hasOwnLine ? rest.split(/\s#/, 1)[0].trimEnd().replace(/[,;]$/, '') : AMONG_OTHERS.exec(rest)?.[0];
    const quoted = QUOTED.exec(rest);
    const value = /^["']/.test(rest) ? (quoted?.[1] ?? quoted?.[2]) : plain;
    // A comment holds an example, and `${PASSWORD:secret}` a default.
    const isAside = /^\s*(?:#|\/\/|;)|\$\{$/.test(before);
    if (value) yield { setting, value, start: start + (quoted ? 1 : 0), isAside };
  }
}

/** Whether the name is that of a secret, and the value is that secret and not a word about it. */
function isSecretSetting(name: string, value: string, inDoubt: boolean): boolean {
  if (!MAY_NAME_SECRET.test(name) || value === '' || value.includes('\n') || NO_SECRET.test(value)) return false;
  const words = name
    .replace(/(?<=[a-z])(?=[A-Z])|[-.]/g, '_')
    .toLowerCase()
    .replace(/_?\d+$|_(?:prod|production|staging|dev|test|old|new)$/, '');
  if (ONLY_ABOUT_SECRETS.test(words)) return false;
  const isLikely = (): boolean =>
    value.length >= 4 && !POINTER.test(value) && !STAND_IN.test(value) && !isPlaceholder(value);
  if (PASSWORD_NAME.test(words)) return inDoubt || isLikely();
  const isLongWord = value.length >= 8 && !/\s/.test(value);
  if (KEY_NAME.test(words)) return inDoubt || (isLongWord && isLikely());
  if (!isLongWord || !/(?:secret|token)$/.test(words)) return false;
  // A "secret" is often the name of a Secret and a "token" a kind of token, so the value must look made up too.
  const isName =
    /^(?:[a-z]+\d{0,2}|\d+)(?:[-_./:](?:[a-z]+\d{0,2}|\d+))*$/i.test(value) && !/[a-z][A-Z]{2}/.test(value);
  return !isName && isLikely();
}
