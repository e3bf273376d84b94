import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './workspace';

/** The pages that are written by hand. */
export const PAGES = [
  'README.md',
  'examples/README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name === 'api.md' ? [] : `docs/${name}`)),
];

export const textOf = (page: string) => readFileSync(join(ROOT, page), 'utf8');

export function allCodeBlocks(page: string) {
  return [...textOf(page).matchAll(/^```(\w*)\n([^]*?)^```$/gm)].map(([, language, code]) => ({ language, code }));
}

export function codeBlocks(page: string, language: string): string[] {
  return allCodeBlocks(page).flatMap((block) => (block.language === language ? block.code : []));
}
