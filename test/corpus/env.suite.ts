import { readFileSync } from 'node:fs';
import { Source } from 'cdk8s-podconfig';
import { parse } from 'dotenv';
import { filesIn } from './corpus';
import { dataFrom, stderr } from '../harness/apps';

test.each(filesIn('env'))('%s agrees with the dotenv package, but for the stated differences', (_, path) => {
  const reference = parse(readFileSync(path));
  const literal = dataFrom(Source.envFile(path, { interpolate: false }));
  const keptHash = [...stderr().matchAll(/the "#" stays in the value of (\w+)/g)].map(([, name]) => name);
  const cutAtHash = Object.fromEntries(keptHash.map((name) => [name, literal[name].split('#')[0]]));
  const expanded = Object.entries<string>(literal).map(([name, value]) => [
    name,
    value.replace(/\$\{(\w+)\}/g, (__, used) => literal[used]),
  ]);

  expect(Object.keys(reference)).not.toEqual([]);
  expect({ ...literal, ...cutAtHash }).toEqual(reference);
  expect(dataFrom(Source.envFile(path))).toEqual(Object.fromEntries(expanded));
});
