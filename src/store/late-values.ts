import { IConstruct } from 'constructs';
import { stateOf } from './app-state';
import { errorAt, isAttached } from './place';

/** A late value that the user's code has read, and may have put anywhere. */
interface Copy {
  readonly owner: IConstruct;
  readonly description: string;
  isCurrent(): boolean;
}

/** Tells one synthesis of an app from the next, and keeps track of the late values that the user's code has read. */
export class Clock {
  /** The clock of the app whose synthesis is running. A lazy value, which several apps may share, cannot tell by itself. */
  public static running?: Clock;

  /** Stands for the synthesis that is running. Undefined while the user's code is in control and may edit the tree. */
  public synthesis?: object;

  private readonly copies = new Map<string, Copy>();
  /** Code that runs in a synthesis, such as a lazy value, runs again in the next, so its copies last for one only. */
  private readonly passingCopies = new Map<string, Copy>();
  private areCopiesChecked = false;
  private outer?: Clock;

  constructor(public readonly app: IConstruct) {}

  public start(): void {
    if (this.synthesis) return;
    this.synthesis = {};
    [this.outer, Clock.running] = [Clock.running, this];
  }

  public stop(): void {
    this.restart();
    this.synthesis = undefined;
    [Clock.running, this.outer] = [this.outer, undefined];
  }

  /** Ends one synthesis and starts the next. */
  public restart(): void {
    this.synthesis = {};
    this.areCopiesChecked = false;
    this.passingCopies.clear();
  }

  /** A validation may still add a patch or a policy, and what was settled before that no longer holds. */
  public noteEdit(): void {
    if (this.synthesis && !this.areCopiesChecked) this.synthesis = {};
  }

  /** Runs `action` in the synthesis that is under way, or else in a short one of its own. */
  public during<T>(action: () => T): T {
    if (this.synthesis) return action();
    this.start();
    try {
      return action();
    } finally {
      this.stop();
    }
  }

  /** Gives a late value to the user's code. `describe` starts the error that follows if the value changes. */
  public handOut(owner: IConstruct, read: () => string, describe: (value: string) => string): string {
    const value = this.during(read);
    const description = describe(value);
    const copies = this.synthesis ? this.passingCopies : this.copies;
    const id = `${owner.node.path} ${description}`;
    if (copies.get(id)?.owner !== owner) copies.set(id, { owner, description, isCurrent: () => read() === value });
    return value;
  }

  /** Stops synthesis if a value has changed since it was handed out, because the manifests would hold the old one. */
  public requireCopiesCurrent(): void {
    this.areCopiesChecked = true;
    for (const { owner, description, isCurrent } of [...this.copies.values(), ...this.passingCopies.values()]) {
      if (!isAttached(owner) || isCurrent()) continue;
      throw errorAt(
        owner,
        `${description} and has changed since. Read it inside a Lazy, or after the ConfigPolicy, every patch and every lazy value are in place, or wire the config with PodConfig.`,
      );
    }
  }
}

/** A value that is worked out at most once in a synthesis, and afresh in the next. */
export class Late<T> {
  readonly #clock: Clock;
  readonly #workOut: () => T;
  readonly #cycleError: () => Error;
  #value?: T;
  #settledIn?: object;
  #isSettling = false;

  /** `subject` names the value in the error for one that needs itself. */
  constructor(owner: IConstruct, subject: string, workOut: () => T) {
    this.#clock = stateOf(owner, Clock);
    this.#workOut = workOut;
    this.#cycleError = () => errorAt(owner, `${subject} is built from itself. Break the cycle.`);
  }

  public get value(): T {
    if (!this.#clock.synthesis) return this.#clock.during(() => this.value);
    if (this.#settledIn === this.#clock.synthesis) return this.#value!;
    if (this.#isSettling) throw this.#cycleError();
    this.#isSettling = true;
    try {
      this.#value = this.#workOut();
    } finally {
      this.#isSettling = false;
    }
    this.#settledIn = this.#clock.synthesis;
    return this.#value;
  }
}
