/** Percent-encodes all but RFC 3986's unreserved characters, so that the text fits into any part of a URL. */
export function encodeForUrl(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

// What people write where a password will go: `${PASSWORD}`, `$(PASSWORD)`, `{{ .Password }}`, `<password>`, `%s`, `***`.
const STAND_IN = /^(?:[$<[*]|%[sv({]|.*\{|(?:password|passwd|pass|pwd|secret|x+)$)/i;

/** Whether the text holds a URL with a password in it, such as `postgres://shop:hunter2@db`. */
export function holdsPassword(text: string): boolean {
  if (!text.includes('://') || !text.includes('@')) return false;
  return [...text.matchAll(/\w:\/\/[^\s:/?#@"']*:([^\s/?#@"']+)@[\w[$]/g)].some(
    ([, password]) => !STAND_IN.test(password),
  );
}
