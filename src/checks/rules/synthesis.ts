import { defineRules, Severity } from '../rule';

const HOST = "sources: [Source.literals({ HOST: 'db' })]";
const WIRING = "new PodConfig(web, 'Config', { envFrom: [settings] });";

/** The rules that `src/synthesis/` raises, because no manifest shows their facts. */
export const SYNTHESIS_RULES = defineRules(
  {
    name: 'unsafe-yaml',
    severity: Severity.ERROR,
    description:
      'Text that cdk8s would [write wrongly](sources.md#exact-bytes), in a pod spec or in an object that the library did not build.',
    wrong: {
      app: "const app = new App();\nnew ConfigPolicy(app, 'Policy');\nnew ApiObject(chart, 'Settings', { apiVersion: 'v1', kind: 'ConfigMap', data: { UMASK: '0o022' } });",
    },
    right: ['new App', 'new ConfigApp'],
  },
  {
    name: 'unexpanded-key',
    severity: Severity.ERROR,
    description: 'A key in a string that nothing expands, such as an annotation.',
    wrong: { config: HOST, app: WIRING + "\nweb.metadata.addAnnotation('host', `${settings.key('HOST')}`);" },
    right: ['.key(', '.value('],
  },
  {
    name: 'unresolved-token',
    severity: Severity.ERROR,
    description:
      'A token of [aws-cdk](recipes.md#aws-cdk) or cdktf in a Secret, where base64 hides it. In a ConfigMap it is a note.',
    wrong: {
      app: "const host = '${Token[TOKEN.7]}'; // As aws-cdk writes a value that is known only at deployment.\nnew PodConfig(web, 'Config', { envFrom: [new SecretConfig(chart, 'Db', { revision: '1', sources: [Source.literals({ HOST: host })] })] });",
    },
    right: [
      "envFrom: [new SecretConfig(chart, 'Db', { revision: '1', sources: [Source.literals({ HOST: host })] })]",
      'env: { HOST: host }',
    ],
  },
  {
    name: 'unknown-option',
    severity: Severity.NOTE,
    description: 'A misspelt option, where no compiler checks it.',
    wrong: { config: `${HOST}, imutable: true` },
    right: ['imutable', 'immutable'],
  },
  {
    name: 'missing-checksum-key',
    severity: Severity.NOTE,
    description: 'An inner `ConfigPolicy` without the checksum key that an outer one has.',
    wrong: {
      app: "const secretChecksumKey = 'a long random text';\nnew ConfigPolicy(app, 'Outer', { secretChecksumKey });\nnew ConfigPolicy(chart, 'Inner');",
    },
    right: ["'Inner'", "'Inner', { secretChecksumKey }"],
  },
  {
    name: 'ignored-revision',
    severity: Severity.NOTE,
    description: 'A `revision` for an object that the app also defines.',
    wrong: {
      config: `metadata: { name: 'app' }, ${HOST}`,
      app: `Config.existing(chart, 'Declared', { name: 'app', revision: '7' });\n${WIRING}`,
    },
    right: [", revision: '7'", ''],
  },
  {
    name: 'patched-hashed-name',
    severity: Severity.NOTE,
    description:
      'A JSON patch changes the data of a config with `hashedName`, so the name no longer follows the content.',
    wrong: {
      config: `${HOST}, hashedName: true`,
      app: `${WIRING}\nApiObject.of(settings).addJsonPatch(JsonPatch.add('/data/PORT', '80'));`,
    },
    right: [', hashedName: true', ''],
  },
  {
    name: 'write-order',
    severity: Severity.NOTE,
    description: 'A workload that is applied before its config.',
    wrong: {
      app: `const shared = new Chart(app, 'shared');\nconst settings = new Config(shared, 'Settings', { ${HOST} });\n${WIRING}\nshared.addDependency(chart);`,
    },
    right: ['shared.addDependency(chart)', 'chart.addDependency(shared)'],
  },
  {
    name: 'helm-template',
    severity: Severity.NOTE,
    description: 'In a Helm chart: text that Helm will change, or a template that `ConfigApp` keeps as text.',
    wrong: {
      files: { 'Chart.yaml': 'name: shop' },
      config: "sources: [Source.literals({ SUMMARY: '{{ $labels.job }} is down' })]",
      app: `const app = new App({ outdir: 'templates' });\n${WIRING}`,
    },
    right: ['new App', 'new ConfigApp'],
  },
);
