import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { App } from 'cdk8s';
import * as library from 'cdk8s-podconfig';
import { parse } from 'dotenv';
import ts from 'typescript';
import { createApp } from '../../examples/shop/main';
import { deployment, newChart, stderr } from '../harness/apps';
import { cli } from '../harness/cli';
import { codeBlocks, PAGES, textOf } from '../harness/docs';
import { filesIn } from '../harness/drop-in';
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

test("a Compose service's env file, folder and secret reach the pod as the recipe says", () => {
  workspace({ 'web.env': 'HOST=db\nURL="pg://$HOST/${NAME:-shop}"\n', 'nginx/conf.d/a/b.conf': 'x\n', password: 'y' });
  const chart = newChart();
  const { Config, EnvDialect, SecretConfig, Source } = library;
  const password = new SecretConfig(chart, 'Db', { sources: [Source.file('password')], revision: '1' }).key('password');
  deployment(chart, 'web', {
    envFrom: [new Config(chart, 'Env', { sources: [Source.envFile('web.env', { dialect: EnvDialect.COMPOSE })] })],
    mounts: {
      '/etc/nginx/conf.d': new Config(chart, 'Site', { sources: [Source.directory('nginx/conf.d')] }),
      '/run/secrets/password': password,
    },
  });
  (chart.node.root as App).synth();
  const commands = codeBlocks('docs/recipes.md', 'sh')[0].match(/(?<=^npx cdk8s-podconfig )[^|\n]*/gm)!;
  const [variables] = commands.map((command) => cli(...command.trim().split(' ')).stdout);

  expect(parse(variables)).toEqual({ HOST: 'db', URL: 'pg://db/shop' });
  expect(filesIn('files/etc/nginx/conf.d')).toEqual(filesIn('nginx/conf.d'));
  expect(filesIn('files/run/secrets')).toEqual({ password: 'y' });
  expect(stderr()).toBe('');
});

test("the examples' picture is the graph of the first example", () => {
  workspace({ m: createApp().synthYaml() });
  expect(codeBlocks('examples/README.md', 'mermaid')).toEqual([cli('graph', 'm').stdout]);
});

/** The anchors that GitHub gives to the headings of a page. */
function anchorsOf(page: string) {
  const headings =
    textOf(page)
      .replace(/^```[^]*?^```$/gm, '')
      .match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test.each(PAGES)('the links in %s lead somewhere, and so do their anchors', (page) => {
  const isBroken = (link: string) => {
    const [path, anchor] = link.split('#');
    const target = path === '' ? page : join(dirname(page), path);
    return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  };
  expect((textOf(page).match(/(?<=\]\()(?!https?:)[^)\s]+(?=\))/g) ?? []).filter(isBroken)).toEqual([]);
});

test('everything in the API reference has a description', () => {
  const undescribed = textOf('docs/api.md').match(/(?<=href="#cdk8s-podconfig\.)[\w.]+(?=".*No description)/g);
  // cdk8s's own `App.of` has none.
  expect(undescribed).toEqual(['ConfigApp.of']);
});
