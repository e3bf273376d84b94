/** Percent-encodes all but RFC 3986's unreserved characters, so that the text fits into any part of a URL. */
export function encodeForUrl(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}
