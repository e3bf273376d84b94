import { IConstruct } from 'constructs';
import { cached } from '../text/groups';

const STATE = Symbol.for('cdk8s-podconfig.AppState');

type Section<T> = new (app: IConstruct) => T;

/**
 * All that the library remembers about one app, kept on the root of its tree. Each layer has its own sections, which
 * are filed by their class. A second installed copy of the library has other classes, and so keeps to itself.
 */
class AppState {
  // It is private so that logging an app shows neither a secret nor the checksum key.
  readonly #sections = new Map<Section<unknown>, unknown>();

  public section<T>(type: Section<T>, app: IConstruct): T {
    return (this.#sections.get(type) ?? cached(this.#sections, type, () => new type(app))) as T;
  }
}

/** One section of the state of the app that a construct is in. It is made on first use. */
export function stateOf<T>(construct: IConstruct, type: Section<T>): T {
  const app: IConstruct & { [STATE]?: AppState } = appOf(construct);
  if (!app[STATE]) Object.defineProperty(app, STATE, { value: new AppState() });
  return app[STATE]!.section(type, app);
}

/** The same as `node.root`, which in older versions of constructs builds a list of all scopes at each call. */
export function appOf(construct: IConstruct): IConstruct {
  const { scope } = construct.node;
  return scope ? appOf(scope) : construct;
}

/** Which YAML writer the app has. */
export class Writer {
  /** The writer of a `ConfigApp` takes any string. That of cdk8s does not. */
  public isExact = false;
}

export function isWrittenExactly(construct: IConstruct): boolean {
  return stateOf(construct, Writer).isExact;
}
