// The built package, with the real Helm 3 and 4 and the real cdk8s command.

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { asYaml, cli, fromYaml } from '../harness/cli';
import { allOf, configMap, workload } from '../harness/manifests';
import { kubectlReads, testWithTools } from '../harness/tools';
import { HELM, HELM_4 } from '../harness/unpack-tools';
import { ROOT, workspace } from '../harness/workspace';

function run(program: string, ...args: string[]) {
  const env = { PATH: process.env.PATH, HOME: process.cwd(), KUBECONFIG: '/dev/null', CDK8S_CHECK_UPGRADE: 'false' };
  return execFileSync(program, args, { env, encoding: 'utf8', stdio: 'pipe' });
}

testWithTools('the plug-in stamps for Helm 4, with and without arguments', () => {
  workspace({
    'chart/Chart.yaml': 'apiVersion: v2\nname: demo\nversion: 1.0.0\n',
    'chart/templates/all.yaml': asYaml(configMap({ A: '1' }), workload({ envFrom: [allOf()] })),
  });
  run(HELM_4, 'plugin', 'install', join(ROOT, 'helm-plugin'));
  const annotations = (...args: string[]) => {
    const flags = args.map((argument) => `--post-renderer-args=${argument}`);
    return fromYaml(run(HELM_4, 'template', 'chart', '--post-renderer', 'cdk8s-podconfig', ...flags))[1].spec.template
      .metadata?.annotations;
  };

  expect(annotations()).toEqual({ 'checksum/configmap-settings': expect.stringMatching(/^v1:/) });
  expect(annotations('stamp')).toEqual(annotations());
  expect(annotations('--skip', 'Deployment/web')).toBeUndefined();
});

testWithTools.each(['App', 'ConfigApp'])(
  'with %s, braces survive "cdk8s synth --format helm", and check reads that chart',
  (app) => {
    const files = {
      'alert.tmpl': '{{ .Status }}: "{{ .Labels.name }}"\n',
      one: '{{ x }}',
      'zz.txt': 'ends in blank lines\n\n\n',
    };
    workspace({
      ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`config/${name}`, text])),
      'cdk8s.yaml': 'language: typescript\napp: node main.js\n',
      'main.js': `const library = { ...require('${ROOT}/node_modules/cdk8s'), ...require('${ROOT}') };
      const app = new library.${app}();
      const chart = new library.Chart(app, 'app');
      const config = new library.Config(chart, 'Config', { sources: [library.Source.directory('config')] });
      const web = new library.ApiObject(chart, 'Web', ${JSON.stringify(workload())});
      new library.PodConfig(web, 'Config', { mounts: { '/etc/app': config } });
      app.synth();`,
    });
    run(join(ROOT, 'node_modules/.bin/cdk8s'), 'synth', '--format', 'helm', '--chart-version', '1.0.0');

    for (const helm of [HELM, HELM_4]) expect(kubectlReads(run(helm, 'template', 'dist'))[0].data).toEqual(files);
    expect(cli('check', 'dist', '--strict')).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('Chart.yaml is passed over'),
    });
    expect(
      JSON.parse(cli('preview', 'dist', '--format', 'json').stdout).containers[0].files['/etc/app/one'].content,
    ).toBe('{{ x }}');
  },
);
