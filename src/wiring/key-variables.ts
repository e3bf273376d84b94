import { PodEditor } from './pod-editor';
import { referencedNames } from '../kubernetes/expansion';
import { JsonObject, listAt, textAt } from '../kubernetes/json';
import { ConfigStore } from '../store/config-store';

export interface KeyVariable {
  readonly store: ConfigStore;
  valueFrom(): JsonObject;
}

/** The `$(VAR)`s that keys have turned into. A container that uses one gets its definition. */
export class KeyVariables {
  private readonly byName = new Map<string, KeyVariable[]>();

  public get isEmpty(): boolean {
    return this.byName.size === 0;
  }

  /** Configs of one name in several namespaces give the same variable. */
  public register(name: string, variable: KeyVariable): void {
    const others = (this.byName.get(name) ?? []).filter(({ store }) => store !== variable.store);
    this.byName.set(name, [...others, variable]);
  }

  /** The configs that a text was just built from. */
  public storesIn(text: string): ConfigStore[] {
    return referencedNames(text).flatMap((name) => this.byName.get(name)?.at(-1)?.store ?? []);
  }

  public defineIn(pod: PodEditor): void {
    const { chart, metadata } = pod.apiObject;
    for (const container of pod.containers) {
      const env = pod.listOf(container, 'env');
      const texts = [
        ...env.map((item) => textAt(item, ['value'])),
        ...listAt(container, ['command']),
        ...listAt(container, ['args']),
      ];
      const used = new Set(texts.flatMap((text) => (typeof text === 'string' ? referencedNames(text) : [])));
      const definitions = [...used].flatMap((name) => {
        const variables = this.byName.get(name);
        if (!variables || env.some((item) => item.name === name)) return [];
        const inNamespace = variables.filter(({ store }) => store.namespace === metadata.namespace);
        const variable =
          inNamespace.find(({ store }) => store.parts[0].chart === chart) ?? inNamespace[0] ?? variables[0];
        pod.requireSameNamespace(variable.store);
        return [{ name, valueFrom: variable.valueFrom() }];
      });
      if (definitions.length > 0) container.env = [...definitions, ...env];
    }
  }
}
