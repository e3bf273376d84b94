import { isDeepStrictEqual } from 'node:util';
import { IConstruct } from 'constructs';
import { OutputFile } from './files';
import { WriteOrder } from './write-order';
import { Findings } from '../../checks/findings';
import { Problem } from '../../checks/problem';
import { JsonObject } from '../../data/json';
import { manifestsIn } from '../../kubernetes/objects/manifest';
import { ConfigPart } from '../../store/config-part';
import { placeOf } from '../../store/place';
import { settingsFor } from '../../store/policies';
import { identityOf } from '../../store/tokens';
import { groupBy } from '../../text/groups';
import { sortedBy } from '../../text/order';
import { quote } from '../../text/printable';

/** Checks what only the finished files show: the order in which `kubectl apply` meets them, and clashes of their names. */
export function checkOutput(files: readonly OutputFile[], order: WriteOrder): Findings<IConstruct> {
  const findings = new Findings<IConstruct>();
  const add = (problem: Problem, json: JsonObject): void => {
    const { maker } = order.originOf(json)!;
    findings.add([problem], manifestsIn(json)[0] ?? identityOf(maker), settingsFor(maker), maker);
  };

  const applied = sortedBy(files, ({ path }) => path).flatMap(({ path, manifests }) =>
    manifests.flatMap((json) => {
      const origin = order.originOf(json);
      return origin ? [{ ...origin, json, path }] : [];
    }),
  );
  const positions = new Map(applied.map(({ maker }, position) => [maker, position]));
  applied.forEach(({ json, path, maker, configs }, position) => {
    for (const config of configs.filter((other) => positions.get(other)! > position)) {
      const configPath = applied[positions.get(config)!].path;
      const [cause, fix] =
        config.chart !== maker.chart
          ? [
              placeOf(config),
              `Make the chart ${placeOf(maker.chart)} depend on ${placeOf(config.chart)}, with a file for each chart or app.`,
            ]
          : configPath !== path
            ? ['file names', 'Write a file for each chart, or use ConfigApp with configFirst.']
            : [
                placeOf(config),
                'The config has dependencies that hold it back: make the workload depend on the config.',
              ];
      const where = configPath === path ? '' : ` (${quote(path)} sorts before ${quote(configPath)})`;
      const message = `it is applied before ${placeOf(config)}${where}, so a new pod may start with the new checksum and the old content. ${fix}`;
      add({ rule: 'write-order', cause, message }, json);
    }
  });

  for (const [path, namesakes] of groupBy(files, (file) => file.path)) {
    const [survivor] = namesakes.at(-1)!.manifests;
    for (const json of namesakes.slice(0, -1).flatMap(({ manifests }) => manifests)) {
      const maker = order.originOf(json)?.maker;
      if (!maker || !ConfigPart.is(maker) || isDeepStrictEqual(json, survivor)) continue;
      const other = order.originOf(survivor)?.maker;
      const message = `it is lost, because ${other ? placeOf(other) : 'another object'} is also written to ${quote(path)}. Rename one, or write a folder for each chart.`;
      add({ rule: 'duplicate-object', message }, json);
    }
  }
  return findings;
}
