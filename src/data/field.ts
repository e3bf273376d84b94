import { FieldPath, isObject, JsonObject } from './json';

/** A field whose JSON type the API server would refuse. */
export interface Malformed {
  readonly at: Field;
  readonly expected: string;
}

/**
 * A cursor into a manifest that anyone may have written. A field of the wrong type is noted in `malformed` and
 * reads as absent, so the model built from it is typed and nothing downstream has to doubt it.
 */
export class Field {
  public static root(json: JsonObject, malformed: Malformed[]): Field {
    return new Field(json, malformed);
  }

  private constructor(
    public readonly value: unknown,
    private readonly malformed: Malformed[],
    private readonly parent?: Field,
    private readonly step?: string | number,
  ) {}

  public get path(): FieldPath {
    return this.parent ? [...this.parent.path, this.step!] : [];
  }

  public get present(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  public get(key: string): Field {
    const object = this.expect(isObject(this.value), 'a map') ? (this.value as JsonObject) : undefined;
    return new Field(object && Object.hasOwn(object, key) ? object[key] : undefined, this.malformed, this, key);
  }

  /** The field at a path that is known to exist. */
  public at(path: FieldPath): Field {
    return path.reduce(
      (field: Field, step) => (typeof step === 'number' ? field.items()[step] : field.get(step)),
      this,
    );
  }

  public keys(): string[] {
    return this.expect(isObject(this.value), 'a map') ? Object.keys(this.value as JsonObject) : [];
  }

  public items(): Field[] {
    const items = this.expect(Array.isArray(this.value), 'a list') ? (this.value as unknown[]) : [];
    return items.map((item, index) => new Field(item, this.malformed, this, index));
  }

  /** Kubernetes makes no difference between an absent string and an empty one. */
  public text(): string {
    return this.expect(typeof this.value === 'string', 'a string') ? (this.value as string) : '';
  }

  public integer(): number | undefined {
    return this.expect(Number.isInteger(this.value), 'a whole number') ? (this.value as number) : undefined;
  }

  public flag(): boolean | undefined {
    return this.expect(typeof this.value === 'boolean', 'true or false') ? (this.value as boolean) : undefined;
  }

  /** Whether the field is there and as expected. */
  public expect(holds: boolean, expected: string): boolean {
    if (!this.present) return false;
    if (!holds && this.malformed.at(-1)?.at !== this) this.malformed.push({ at: this, expected });
    return holds;
  }
}
