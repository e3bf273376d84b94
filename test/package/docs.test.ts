import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as library from 'cdk8s-podconfig';
import ts from 'typescript';
import { createApp } from '../../examples/shop/main';
import { cli } from '../harness/cli';
import { codeBlocks, PAGES, textOf } from '../harness/docs';
import { ROOT, workspace } from '../harness/workspace';

// What a fragment in the manual may take for granted. A block with imports stands alone.
const CONTEXT = `
  import { ${Object.keys(library)} } from 'cdk8s-podconfig';
  import { App, Chart, Lazy } from 'cdk8s';
  import { Deployment, Env, EnvFieldPaths, EnvValue, ServiceAccount } from 'cdk8s-plus-28';
  declare const app: App, chart: Chart, web: Deployment, account: ServiceAccount;
  declare const site: Config, settings: Config, db: SecretConfig;
`;

test('the TypeScript in the README and the manual compiles against the published types', () => {
  const blocks = new Map(
    PAGES.flatMap((page) =>
      codeBlocks(page, 'ts').map((code, index): [string, string] => [
        join(ROOT, 'examples/shop', `${page.replace(/\W/g, '-')}-${index + 1}.ts`),
        code.includes('import ') ? code : `${CONTEXT}{\n${code}}`,
      ]),
    ),
  );
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
    types: ['node', 'jest'],
  };
  const disk = ts.createCompilerHost(options);
  const host: ts.CompilerHost = {
    ...disk,
    getSourceFile: (name, version) =>
      blocks.has(name) ? ts.createSourceFile(name, blocks.get(name)!, version) : disk.getSourceFile(name, version),
  };

  expect(blocks.size).toBeGreaterThan(15);
  expect(
    ts.formatDiagnostics(ts.getPreEmitDiagnostics(ts.createProgram([...blocks.keys()], options, host)), host),
  ).toBe('');
});

test("the README's picture is the graph of the first example", () => {
  workspace({ m: createApp().synthYaml() });
  expect(codeBlocks('README.md', 'mermaid')).toEqual([cli('graph', 'm').stdout]);
});

test.each(PAGES)('the links in %s lead somewhere', (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
});
