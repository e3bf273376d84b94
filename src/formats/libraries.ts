// Each parser is loaded on first use, because most apps never need it.

type Toml = typeof import('smol-toml', { with: { 'resolution-mode': 'import' } });

let yaml: typeof import('yaml') | undefined;

export function yamlLibrary(): typeof import('yaml') {
  return (yaml ??= require('yaml') as typeof import('yaml'));
}

export function tomlLibrary(): Toml {
  return require('smol-toml') as Toml;
}

export function jsoncLibrary(): typeof import('jsonc-parser') {
  return require('jsonc-parser') as typeof import('jsonc-parser');
}
