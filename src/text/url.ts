/** Percent-encodes all but RFC 3986's unreserved characters, so that the text fits into any part of a URL. */
export function encodeForUrl(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

// What people write where a password will go: `${PASSWORD}`, `$(PASSWORD)`, `{{ .Password }}`, `<password>`, `%s`, `***`.
const STAND_IN = /^(?:[$<[*]|%[sv({]|.*\{|(?:password|passwd|pass|pwd|secret|x+)$)/i;

/** The start and the end of each password in a URL, such as `postgres://shop:hunter2@db`. */
export function passwordsInUrls(text: string): [start: number, end: number][] {
  if (!text.includes('://') || !text.includes('@')) return [];
  return [...text.matchAll(/\w:\/\/[^\s:/?#@"']*:([^\s/?#@"']+)@[\w[$]/dg)]
    .filter(([, password]) => !STAND_IN.test(password))
    .map(({ indices }) => indices![1]!);
}

export function holdsPassword(text: string): boolean {
  return passwordsInUrls(text).length > 0;
}
