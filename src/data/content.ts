import { isUtf8 } from 'node:buffer';
import { sha256 } from './digest';

/**
 * The bytes of one key. However many pods read them, they are measured and hashed once.
 * The fields are `#private` so that no debugger's or logger's inspection shows a secret.
 */
export class Content {
  readonly #data: string | Uint8Array;
  #size?: number;
  #digest?: string;

  constructor(data: string | Uint8Array) {
    this.#data = typeof data === 'string' || !isUtf8(data) ? data : Buffer.from(data).toString();
  }

  /** Undefined when the bytes are not UTF-8. */
  public get text(): string | undefined {
    return typeof this.#data === 'string' ? this.#data : undefined;
  }

  public get base64(): string {
    return Buffer.from(this.#data).toString('base64');
  }

  public get holdsNul(): boolean {
    return typeof this.#data === 'string' ? this.#data.includes('\0') : this.#data.includes(0);
  }

  public get size(): number {
    return (this.#size ??= Buffer.byteLength(this.#data));
  }

  public get digest(): string {
    return (this.#digest ??= sha256(this.#data));
  }
}

/** Go skips line breaks and nothing else, and insists on padding. Node's decoder would skip whatever it dislikes. */
export function decodeBase64(encoded: string): Uint8Array | undefined {
  const text = encoded.replace(/[\r\n]/g, '');
  return text.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(text) ? Buffer.from(text, 'base64') : undefined;
}

/** Whether a value is one that SOPS has encrypted. */
export function isCiphertext(text: string): boolean {
  return text.startsWith('ENC[AES256_GCM,');
}
