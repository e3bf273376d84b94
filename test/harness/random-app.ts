import type * as Cdk8s from 'cdk8s';
import type * as Library from 'cdk8s-podconfig';
import type * as Constructs from 'constructs';
import { allOf, configMap, workload } from './manifests';
import { Random } from './random';

/** The packages to build with, so that the same tree can be built on any version of cdk8s. */
export type Packages = typeof Cdk8s & typeof Library & typeof Constructs;

/** A tree with nested charts, dependencies, resolvers, subclasses and validations. The same seed gives the same tree. */
export function randomApp(packages: Packages, kind: 'App' | 'ConfigApp', random: Random, props: Cdk8s.AppProps) {
  const { ApiObject, Chart, Config, ConfigPolicy, Construct, JsonPatch, Lazy, PodConfig, SecretConfig, Source } =
    packages;
  const { chance, maybe, pick, some } = random;

  class Reversed extends Chart {
    toJson() {
      return [...super.toJson().reverse(), configMap({ A: 'added' }, { name: `${this.node.id}-extra` })];
    }
  }
  class Labelled extends ApiObject {
    toJson() {
      const json = super.toJson();
      return { ...json, metadata: { ...json.metadata, labels: { own: 'yes' } }, gap: undefined };
    }
  }
  const resolver: Cdk8s.IResolver = {
    resolve: (context) => void (context.value === '@token@' && context.replaceValue('resolved')),
  };

  const app = new packages[kind]({
    resolvers: [resolver],
    recordConstructMetadata: chance(0.5),
    outputFileExtension: maybe('.yml'),
    ...props,
  });
  if (chance(0.5)) new ConfigPolicy(app, 'Policy');
  const configs: Library.ConfigBase[] = [];
  const members: Constructs.IConstruct[] = [];
  let count = 0;

  const value = () => pick('text', 'a\n b\n', '007', 'no', '@token@', Lazy.any({ produce: () => 'lazy' }));
  const addChart = (scope: Constructs.Construct, depth: number) =>
    fill(new (pick(Chart, Chart, Chart, Reversed))(scope, `chart${count++}`, { namespace: 'shop' }), depth);
  const makers = (scope: Constructs.Construct, id: string, depth: number): (() => Constructs.IConstruct)[] => [
    () => {
      const sources = [Source.literals({ A: value(), B: value() })];
      configs.push(
        new (pick(Config, SecretConfig))(scope, id, { sources, hashedName: chance(0.3), revision: maybe('1') }),
      );
      return configs.at(-1)!;
    },
    () => {
      const web = new (pick(ApiObject, Labelled))(scope, id, workload({}, {}, { name: id }));
      if (configs.length > 0) new PodConfig(web, 'Config', { envFrom: [pick(...configs)] });
      return web;
    },
    () => {
      new ApiObject(scope, `${id}-reader`, workload({ envFrom: [allOf(id)] }, {}, { name: `${id}-reader` }));
      return new ApiObject(scope, id, configMap({ A: value() }, { name: id }));
    },
    () => {
      const metadata = { name: maybe(`system:${id}`) };
      const role = new ApiObject(scope, id, {
        apiVersion: 'a.b/v1',
        kind: 'Role',
        metadata,
        rules: [[value()], {}, 1.5],
      });
      if (chance(0.3)) role.addJsonPatch(JsonPatch.replace('/metadata/name', `${id}-patched`));
      return role;
    },
    () => {
      const group = new Construct(scope, id);
      const addLate = () =>
        group.node.tryFindChild('late') ?? new ApiObject(group, 'late', { apiVersion: 'v1', kind: 'Late' });
      if (chance(0.3)) group.node.addValidation({ validate: () => (addLate(), []) });
      return fill(group, depth + 1);
    },
    () => addChart(scope, depth + 1),
  ];
  function fill(scope: Constructs.Construct, depth: number) {
    some([9, 5, 3, 0][depth], () => members.push(pick(...makers(scope, `n${count++}`, depth))()));
    return scope;
  }

  if (chance(0.95)) members.push(addChart(app, 0));
  some(2, () => members.push(addChart(app, 0)));
  some(members.length > 0 ? 3 : 0, () => pick(...members).node.addDependency(pick(...members)));
  return app;
}
