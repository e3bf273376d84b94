import { Construct, IConstruct } from 'constructs';
import { errorAt, withPlace } from '../store/place';
import { Synthesis } from '../synthesis/synthesis';
import { describeType, readOptions, Shape } from '../text/options';
import { quote } from '../text/printable';

// Checks of what a constructor or a method was given, for callers that have no compiler to do them.

/** The scope, for `super()`, which would fail with a bare TypeError on anything but a construct and a string. */
export function checkedScope(scope: Construct, id: string, className: string): Construct {
  if (!scope?.node) {
    const fix =
      scope && 'image' in Object(scope)
        ? 'Pass the workload, and name the container in "container".'
        : 'Pass the chart or the workload first.';
    const name = typeof id === 'string' ? `${className} ${quote(id)}` : className;
    throw new Error(`${name}: its scope must be a construct, not ${describeType(scope)}. ${fix}`);
  }
  if (typeof id !== 'string') {
    throw errorAt(
      scope,
      `a ${className} needs an id, not ${describeType(id)}. Write new ${className}(scope, 'Id', props).`,
    );
  }
  return scope;
}

/** The options, with errors placed at `owner` and notes kept for its synthesis. */
export function checkedOptions<T>(owner: IConstruct, given: T, shape: Shape<T>, subject: string): T {
  return withPlace(owner, () => readOptions(given, shape, subject, (message) => noteUnknownOption(owner, message)));
}

export function noteUnknownOption(owner: IConstruct, message: string): void {
  Synthesis.of(owner).declarations.add(owner, { rule: 'unknown-option', message });
}
