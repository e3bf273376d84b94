import { Config, Preview, Source } from 'cdk8s-podconfig';
import { deployment, newChart } from '../harness/apps';

test('in keyless mode, the keys that are known keep their values', () => {
  const chart = newChart();
  const sources = [Source.literals({ PORT: 80 }), Source.fromEnv(['NOT_SET_ANYWHERE'], { keyless: true })];
  const settings = new Config(chart, 'Settings', { sources });
  deployment(chart, 'web', { envFrom: [settings] });
  const { env } = Preview.of(chart).container();

  expect([settings.value('PORT'), env.PORT.value, env.NOT_SET_ANYWHERE.value]).toEqual(['80', '80', undefined]);
  expect(() => settings.value('NOT_SET_ANYWHERE')).toThrow('keyless mode does not know it');
});
