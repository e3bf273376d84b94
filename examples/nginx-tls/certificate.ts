import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';

/** A self-signed certificate for localhost. It is made once, so that a second synth restarts nothing. */
export function selfSigned(folder: string): { certFile: string; keyFile: string } {
  const files = { certFile: join(folder, 'tls.crt'), keyFile: join(folder, 'tls.key') };
  if (existsSync(files.certFile)) return files;

  mkdirSync(folder, { recursive: true });
  const request =
    'req -x509 -newkey rsa:2048 -nodes -days 365 -subj /CN=localhost -addext subjectAltName=DNS:localhost';
  execFileSync('openssl', [...request.split(' '), '-keyout', files.keyFile, '-out', files.certFile], { stdio: 'pipe' });
  return files;
}
