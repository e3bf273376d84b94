/** Percent-encodes all but RFC 3986's unreserved characters, so that the text fits into any part of a URL. */
export function encodeForUrl(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

// What people write where a password will go: `${PASSWORD}`, `$(PASSWORD)`, `{{ .Password }}`, `<password>`, `%s`, `***`.
const STAND_IN = /^(?:[$<[*]|%[sv({]|.*\{|(?:password|passwd|pass|pwd|secret|x+)$)/i;

// People leave an "@" or a "/" in a password unencoded. Digits before a "/" are a port, and `@sha256:` pins an image.
const URL_WITH_PASSWORD =
  /\w:\/\/[^\s:/?#@"'[]*:([^\s/?#"']{1,500}|(?!\d*\/|port\/)[^\s?#@"',]{1,200})@(?!sha256:)[\w[$]/dg;

/**
 * The start and the end of each password in a URL, such as `postgres://shop:hunter2@db`.
 * `inDoubt` adds those that only look like a stand-in, such as `$ecret`.
 */
export function passwordsInUrls(text: string, inDoubt = false): [start: number, end: number][] {
  if (!text.includes('://') || !text.includes('@')) return [];
  return [...text.matchAll(URL_WITH_PASSWORD)]
    .filter(([, password]) => !(inDoubt ? /^\$[{(].*[})]$/ : STAND_IN).test(password))
    .map(({ indices }) => indices![1]!);
}

export function holdsPassword(text: string): boolean {
  return passwordsInUrls(text).length > 0;
}
