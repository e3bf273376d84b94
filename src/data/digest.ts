import { createHmac, hash } from 'node:crypto';

/** SHA-256 in hex; with a key, HMAC-SHA-256. */
export function sha256(data: string | Uint8Array, key?: string): string {
  return key === undefined ? hash('sha256', data) : createHmac('sha256', key).update(data).digest('hex');
}

/** Eight hex digits that keep a shortened or simplified name unique. Part of the stored format. */
export function shortHash(text: string): string {
  return sha256(text).slice(0, 8);
}
