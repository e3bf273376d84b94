// The real promtool and amtool, from Debian's prometheus and prometheus-alertmanager.

import { Config, Contract, Source } from 'cdk8s-podconfig';
import { onFiles, verdicts } from '../contracts/verdicts';
import { workspace } from '../harness/workspace';

describe('promtool', () => {
  const promtool = Contract.command(['promtool', 'check', 'config', '/etc/prometheus/prometheus.yml']);
  const CONFIG = 'global:\n  scrape_interval: 15s\nrule_files: [/etc/prometheus/rules/*.yml]\n';
  const RULES = 'groups:\n  - name: shop\n    rules:\n      - alert: Down\n        expr: up == 0\n';
  const judge = (config: string, rules: string) =>
    onFiles({ 'prometheus.yml': config, 'rules/shop.yml': rules }, promtool, '/etc/prometheus');

  test('passes a right config', () => {
    expect(judge(CONFIG, RULES)).toEqual([]);
  });

  test('stops a wrong rule in a file that the config names by its absolute path', () => {
    expect(judge(CONFIG, RULES.replace('==', '==='))).toEqual([
      expect.stringMatching(/^error: promtool failed .*config\/rules\/shop.yml:5.*could not parse expression/),
    ]);
  });

  test("does not fall back on this machine's own /etc/prometheus", () => {
    expect(onFiles({ 'prometheus.yml': CONFIG }, promtool, '/etc/prom')).toEqual([
      expect.stringMatching(/^error: .* is not mounted. Did you mean \/etc\/prom\/prometheus.yml/),
    ]);
  });

  test('points at the merge that brought a wrong field', () => {
    workspace({ 'prometheus.yml': CONFIG, 'production.yml': '# Faster.\n\n\nglobal:\n  scrape_every: 5s\n' });
    const found = verdicts((chart) => {
      const layers = {
        sources: [Source.file('prometheus.yml')],
        overrides: [Source.merge('prometheus.yml', 'production.yml')],
      };
      return { mounts: { '/etc/prometheus': new Config(chart, 'Files', layers) }, contracts: [promtool] };
    });
    expect(found).toEqual([expect.stringMatching(/^error: .*\(production.yml:5\): field scrape_every not found/)]);
  });

  test("does not blame the config for the service account's token, which only a pod has", () => {
    const job =
      'scrape_configs:\n  - job_name: a\n    bearer_token_file: /var/run/secrets/kubernetes.io/serviceaccount/token\n';
    expect(judge(CONFIG + job, RULES)).toEqual([expect.stringMatching(/^note: .*the cluster provides it/)]);
  });
});

test('amtool passes a right config, and stops a wrong one', () => {
  const amtool = Contract.command(['amtool', 'check-config', '/etc/app/alertmanager.yml']);
  const judge = (receiver: string) =>
    onFiles({ 'alertmanager.yml': `route:\n  receiver: ${receiver}\nreceivers:\n  - name: team\n` }, amtool);

  expect(judge('team')).toEqual([]);
  expect(judge('taem')).toEqual([
    expect.stringMatching(/^error: amtool .*config\/alertmanager.yml.*undefined receiver "taem"/),
  ]);
});
