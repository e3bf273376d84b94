import { execFileSync } from 'node:child_process';

// npm would hand this checkout's settings down to a project outside it.
export const CLEAN_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache|userconfig)$)/.test(name)),
);

export const run = (program: string, ...args: string[]) =>
  execFileSync(program, args, { env: CLEAN_ENV, encoding: 'utf8', stdio: 'pipe' });

/** The files that the README's app reads. */
export const README_FILES = {
  'config/nginx/site.conf': 'server { listen 8080; }\n',
  'config/base.env': 'LOG_LEVEL=info\nPORT=8080\nQUEUE=orders\n',
  'config/production.env': 'LOG_LEVEL=warn\nPORT=80\n',
  'env.schema.json': JSON.stringify({ required: ['PORT', 'DB_PASSWORD'], properties: { PORT: { type: 'integer' } } }),
  'secrets/db.env': 'password=demo-only-not-a-real-password\n',
};
