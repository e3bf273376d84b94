import { Build, Member } from './builds';
import { Input } from './input';
import { Problem } from '../../checks/problem';
import { RuleName } from '../../checks/rules';
import { Settings } from '../../checks/settings';
import { isCiphertext } from '../../data/content';
import { FieldPath, isObject, valueAt } from '../../data/json';
import { isConfigKind } from '../../kubernetes/objects/config-object';
import { ANNOTATIONS, Manifest, mayShareNamespace } from '../../kubernetes/objects/manifest';
import { isHelmRelease, releaseOf } from '../../kubernetes/other-tools/flux';
import { ChangedField, overlaps } from '../../kubernetes/other-tools/kustomize-changes';
import { producersOf } from '../../kubernetes/other-tools/producers';
import { objectsFrom } from '../../kubernetes/resolve/catalog';
import { objectNameFault } from '../../kubernetes/values/names';
import { groupBy } from '../../text/groups';
import { literalPattern } from '../../text/literal-pattern';
import { isMisspelling } from '../../text/suggestion';

/** Flux and envsubst fill in `${NAME}`, and template engines `{{ ... }}`. */
const PLACEHOLDER = /\$\{[^}]*\}|\{\{.*?\}\}/;

/** The rules that judge a name or a value as it is written, and need no other field of the pod for that. */
const ABOUT_ONE_FIELD: readonly RuleName[] = [
  'invalid-name',
  'invalid-key',
  'invalid-value',
  'invalid-mode',
  'invalid-env',
  'invalid-path',
  'invalid-syntax',
  'missing-key',
  'missing-object',
  'unknown-field',
];
/** The rules that compare a name or a path with the pod's volumes. */
const ABOUT_VOLUMES: readonly RuleName[] = ['unknown-volume', 'missing-subpath', 'missing-path', 'unused-config'];

const VARIABLE_FIELDS: readonly unknown[] = ['env', 'envFrom', 'command', 'args'];
const FILE_FIELDS: readonly unknown[] = ['volumes', 'volumeMounts', 'volumeClaimTemplates', 'securityContext'];
const NAMING_FIELDS = ['name', 'secretName', 'key', 'valuesKey', 'path', 'subPath', 'mountPath'];

/** Tells the problems that are certain from those that a tool may yet mend, after these files and before the cluster. */
export class OpenQuestions {
  /** What the names with a placeholder may become, in any build. */
  private readonly possibleNames: readonly RegExp[];
  private readonly releases: readonly Manifest[];

  constructor(
    private readonly input: Input,
    private readonly settings: Settings,
  ) {
    const members = input.builds.all.flatMap((build) => build.members);
    this.releases = members.flatMap(({ manifest }) => (isHelmRelease(manifest) ? manifest : []));
    const names = new Set(members.flatMap((member) => this.namesMadeBy(member)));
    this.possibleNames = [...names].filter((name) => PLACEHOLDER.test(name)).flatMap(patternOf);
  }

  /** The test for the problems of one build. */
  public in(build: Build): (problem: Problem, manifest: Manifest) => boolean {
    const members = groupBy(build.members, ({ manifest }) => manifest.json);
    const isFilledIn = (text: unknown): boolean =>
      typeof text === 'string' &&
      (PLACEHOLDER.test(text) || isCiphertext(text) || build.variables.some((name) => text.includes(`$(${name})`)));

    return (problem, manifest) => {
      const { rule, about, at: { path } = { path: [] } } = problem;
      if (rule === 'missing-object' && about && this.mayExist(about.name, manifest, build)) return true;
      const isInvolved = ({ manifest: other }: Member): boolean =>
        other.json === manifest.json || other.name === about?.name;
      if (rule === 'hook-order' && build.members.some((member) => isInvolved(member) && isAnnotated(member))) {
        return true;
      }
      // A file that is named or piped in has been rendered, so braces that are still in it will stay.
      const isRendered = (text: unknown): boolean => String(text).includes('{{') && !this.input.isFromFolder(manifest);
      if (textsJudged(rule, manifest, path).some((text) => isFilledIn(text) && !isRendered(text))) return true;
      const changed = members.get(manifest.json)!.flatMap((member) => member.changed);
      return changed.some((field) => bearsOn(field, rule, manifest, path));
    };
  }

  private mayExist(name: string, reader: Manifest, { isPartial, members }: Build): boolean {
    return (
      isPartial ||
      members.some((member) => this.mayMake(member, name)) ||
      this.possibleNames.some((pattern) => pattern.test(name)) ||
      this.mayBeOfRelease(name, reader, members) ||
      this.input.unreadTexts.some((text) => definesName(text, name))
    );
  }

  /** A chart names its objects after the release, but cannot supply the values that it is installed with. */
  private mayBeOfRelease(name: string, reader: Manifest, members: readonly Member[]): boolean {
    const fits = ({ names, namespace }: ReturnType<typeof releaseOf>): boolean =>
      names.some((release) => `${name}-`.startsWith(`${release}-`)) &&
      (mayShareNamespace(namespace, reader.namespace) || PLACEHOLDER.test(namespace!));
    const defined = members.flatMap((member) => this.namesMadeBy(member));
    return (
      this.releases.some((release) => release.json !== reader.json && fits(releaseOf(release))) &&
      !defined.some((other) => isMisspelling(name, other))
    );
  }

  /** Whether an object that the member is or makes may end up with this name, which is not the one in its manifest. */
  private mayMake(member: Member, name: string): boolean {
    const { manifest, names, changed, patches } = member;
    // SOPS may have encrypted the kind and the name with all the rest.
    if (isCiphertext(manifest.name)) return true;
    // A patch may add the mark that makes a Service, say, ask for a Secret, or the name in that mark.
    const { group, kind, json } = manifest;
    const canMake = isConfigKind(group, kind) || producersOf(group, kind, this.settings.customProducers).length > 0;
    const mentions = [patches, isAnnotated(member) && json];
    if (canMake && changed.length > 0 && JSON.stringify(mentions).includes(JSON.stringify(name))) return true;

    const made = this.namesMadeBy(member);
    const isName = (field: ChangedField): boolean =>
      field.join('.') === 'metadata.name' || (field[0] === 'spec' && /name$/i.test(String(field.at(-1))));
    return (
      (made.length > 0 && changed.some(isName)) ||
      names.slice(1).some((later) => made.some((own) => own.replace(manifest.name, () => later) === name))
    );
  }

  private namesMadeBy({ manifest }: Member): string[] {
    return isConfigKind(manifest.group, manifest.kind)
      ? [manifest.name]
      : objectsFrom(manifest, this.settings.customProducers).map(({ name }) => name);
  }
}

function isAnnotated({ manifest, changed }: Member): boolean {
  return changed.some((field) => overlaps(field, manifest, ANNOTATIONS));
}

/** A name that is all placeholders would stand for every object, and so tells nothing. */
function patternOf(name: string): RegExp[] {
  const pieces = name.split(PLACEHOLDER).map(literalPattern);
  return pieces.join('') === '' ? [] : [new RegExp(`^${pieces.join('.*')}$`)];
}

function definesName(text: string, name: string): boolean {
  return (
    text.includes(name) &&
    [...text.matchAll(/^ {0,4}(?:metadata: *\{ *)?name: *["']?([\w.-]+)/gm)].some(([, found]) => found === name)
  );
}

/** The texts that a problem would go away with, if they were other than they are. */
function textsJudged(rule: RuleName, { json }: Manifest, path: FieldPath): unknown[] {
  const value = valueAt(json, path);
  if (rule === 'incomplete-secret') return [value, JSON.stringify([json.data, json.stringData])];
  if (rule === 'invalid-key' && path.length === 2) return [path[1]];
  if (rule === 'unexpanded-variable') return String(isObject(value) ? value.value : value).match(/\$\([^)]*\)/g) ?? [];
  if (!ABOUT_ONE_FIELD.includes(rule) && !ABOUT_VOLUMES.includes(rule)) return [];
  const texts = isObject(value) ? NAMING_FIELDS.map((field) => value[field]) : [value];
  // Nothing that is filled in can mend the rest of `${APP}_Config`, or make base64 of `${TOKEN}!`.
  const isBase64 = rule === 'invalid-value' && path[0] === (json.kind === 'Secret' ? 'data' : 'binaryData');
  const pieces = isBase64 && typeof value === 'string' ? value.split(PLACEHOLDER) : [];
  if (pieces.length > 1 && /[^A-Za-z0-9+/=\r\n]/.test(pieces.join(''))) return [];
  const isBeyondMending = (text: unknown): boolean =>
    PLACEHOLDER.test(String(text)) && objectNameFault(String(text).split(PLACEHOLDER).join('x')) !== undefined;
  return rule === 'invalid-name' && texts.some(isBeyondMending) ? [] : texts;
}

/** Whether a change to `field` may mend a problem at `path`. */
function bearsOn(field: ChangedField, rule: RuleName, manifest: Manifest, path: FieldPath): boolean {
  const depth = path.findIndex((step) => [...VARIABLE_FIELDS, ...FILE_FIELDS].includes(step));
  if (depth === -1) {
    if (rule === 'incomplete-secret') return field[0] !== 'metadata';
    // The fields of a reference, such as `name` and `optional`, stand side by side in one item of a list.
    const item = path.map((step) => typeof step).lastIndexOf('number');
    return overlaps(field, manifest, item === -1 ? path : path.slice(0, item + 1));
  }
  if (overlaps(field, manifest, path.slice(0, depth + 2))) return true;
  if (ABOUT_ONE_FIELD.includes(rule)) return false;
  const isOfFiles = FILE_FIELDS.includes(path[depth]) || ABOUT_VOLUMES.includes(rule);
  const related = isOfFiles ? FILE_FIELDS : VARIABLE_FIELDS;
  // A new container may mount a volume that no other does.
  const isWholeContainer = field.slice(-2).some((step) => /containers$/i.test(String(step)));
  return (isWholeContainer && path[depth] === 'volumes') || field.some((step) => related.includes(step));
}
