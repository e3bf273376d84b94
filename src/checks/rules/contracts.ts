import { defineRules, Severity } from '../rule';

const CONTRACT = "contracts: [Contract.env({ required: ['PORT'], properties: { PORT: { type: 'integer' } } })]";

/** The rules that `src/contracts/` raises. */
export const CONTRACT_RULES = defineRules(
  {
    name: 'broken-contract',
    severity: Severity.ERROR,
    description: "Config that the app's own schema or checker refuses, or a [contract](contracts.md) that cannot run.",
    details: 'Where this rule is off, or ignored for a workload, no contract of that workload runs.',
    wrong: {
      files: { 'app.env': 'PORT=80a' },
      config: "sources: [Source.envFile('app.env')]",
      app: `new PodConfig(web, 'Config', { envFrom: [settings], ${CONTRACT} });`,
    },
    right: ['80a', '80'],
  },
  {
    name: 'unchecked-contract',
    severity: Severity.NOTE,
    description:
      'A value that a contract could not judge, because it is [not known at synth](contracts.md#unknown-values).',
    details: 'The rest is still judged.',
    wrong: {
      app: `const shared = Config.existing(chart, 'Shared', { name: 'shared' });\nnew PodConfig(web, 'Config', { envFrom: [shared], ${CONTRACT} });`,
    },
    right: ['} } })]', "} } }, { assume: { PORT: '80' } })]"],
  },
);
