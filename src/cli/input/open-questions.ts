import { Build, Member } from './builds';
import { Problem } from '../../checks/problem';
import { isCiphertext } from '../../data/content';
import { FieldPath, isObject, valueAt } from '../../data/json';
import { Manifest } from '../../kubernetes/objects/manifest';
import { isHelmRelease } from '../../kubernetes/other-tools/flux';
import { ChangedField, overlaps } from '../../kubernetes/other-tools/kustomize-changes';
import { groupBy } from '../../text/groups';

/** Flux and envsubst fill in `${NAME}`, and template engines `{{ ... }}`. */
const PLACEHOLDER = /\$\{[^}]*\}|\{\{.*?\}\}/;

/** The rules that judge a name or a value as it is written, and need no other field of the pod for that. */
const ABOUT_ONE_FIELD = /^(?:invalid-(?:name|key|value|mode|env|path|syntax)|missing-(?:key|object)|unknown-field)$/;
const ABOUT_VOLUME_NAMES = /^(?:unknown-volume|missing-subpath|missing-path|unused-config)$/;

const VARIABLE_FIELDS = ['env', 'envFrom', 'command', 'args'];
const FILE_FIELDS = ['volumes', 'volumeMounts', 'volumeClaimTemplates', 'securityContext'];
const NAMING_FIELDS = ['name', 'secretName', 'key', 'valuesKey', 'path', 'subPath', 'mountPath'];

/** Tells the problems that are certain from those that a tool may yet mend, after these files and before the cluster. */
export class OpenQuestions {
  /** Names that an object of any build may end up with, beside the one in its manifest. */
  private readonly possibleNames: readonly RegExp[];
  private readonly releases: readonly string[];
  private readonly hasEncryptedObjects: boolean;

  /** `unreadTexts` are the templates and the broken files, which may define objects too. */
  constructor(
    builds: readonly Build[],
    private readonly unreadTexts: readonly string[],
  ) {
    const manifests = builds.flatMap(({ members }) => members.map(({ manifest }) => manifest));
    this.releases = manifests.filter(isHelmRelease).map(({ name }) => name);
    this.hasEncryptedObjects = manifests.some(({ json, name }) => json.sops && isCiphertext(name));
    const names = builds.flatMap(({ members }) => members.filter(mayMakeObjects).flatMap(({ names }) => names));
    this.possibleNames = [...new Set(names)].filter((name) => PLACEHOLDER.test(name)).flatMap(patternOf);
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
      if (textsJudged(problem, manifest, build).some(isFilledIn)) return true;
      const changed = members.get(manifest.json)!.flatMap((member) => member.changed);
      return changed.some((field) => bearsOn(field, rule, manifest, path));
    };
  }

  private mayExist(name: string, reader: Manifest, { isPartial, members }: Build): boolean {
    const isRenamed = ({ changed }: Member): boolean =>
      changed.some((field) => /^(?:metadata\.name|spec\.(?:target\.name|secretName))$/.test(field.join('.')));
    return (
      isPartial ||
      this.hasEncryptedObjects ||
      members.some((member) => member.names.indexOf(name) > 0 || (mayMakeObjects(member) && isRenamed(member))) ||
      this.possibleNames.some((pattern) => pattern.test(name)) ||
      // A chart names its objects after the release, but cannot supply the values that it is installed with.
      this.releases.some(
        (release) => name.startsWith(release) && !(isHelmRelease(reader) && reader.name === release),
      ) ||
      this.unreadTexts.some((text) => definesName(text, name))
    );
  }
}

function mayMakeObjects({ manifest }: Member): boolean {
  return /ConfigMap|Secret|Certificate/.test(manifest.kind);
}

/** A name that is all placeholders would stand for every object, and so tells nothing. */
function patternOf(name: string): RegExp[] {
  const pieces = name.split(PLACEHOLDER).map((piece) => piece.replace(/\W/g, '\\$&'));
  return pieces.join('') === '' ? [] : [new RegExp(`^${pieces.join('.*')}$`)];
}

function definesName(text: string, name: string): boolean {
  return (
    text.includes(name) &&
    [...text.matchAll(/^ {0,4}(?:metadata: *\{ *)?name: *["']?([\w.-]+)/gm)].some(([, found]) => found === name)
  );
}

/** The texts that a problem would go away with, if they were other than they are. */
function textsJudged({ rule, at }: Problem, { json }: Manifest, { variables }: Build): unknown[] {
  const path = at?.path ?? [];
  const value = valueAt(json, path);
  if (rule === 'incomplete-secret') return [JSON.stringify(json), value];
  if (rule === 'invalid-key' && path.length === 2) return [path[1]];
  if (rule === 'unexpanded-variable' && variables.length > 0) return isObject(value) ? [value.value] : [value];
  if (!ABOUT_ONE_FIELD.test(rule) && !ABOUT_VOLUME_NAMES.test(rule)) return [];
  return isObject(value) ? NAMING_FIELDS.map((field) => value[field]) : [value];
}

function bearsOn(field: ChangedField, rule: string, manifest: Manifest, path: FieldPath): boolean {
  const depth = path.findIndex((step) => [...VARIABLE_FIELDS, ...FILE_FIELDS].includes(step as string));
  if (depth === -1) {
    if (rule === 'incomplete-secret') return field[0] !== 'metadata';
    // The fields of a reference, such as `name` and `optional`, stand side by side in one item of a list.
    const item = path.map((step) => typeof step).lastIndexOf('number');
    return overlaps(field, manifest, item === -1 ? path : path.slice(0, item + 1));
  }
  if (overlaps(field, manifest, path.slice(0, depth + 2))) return true;
  if (ABOUT_ONE_FIELD.test(rule)) return false;
  const isOfFiles = FILE_FIELDS.includes(path[depth] as string) || ABOUT_VOLUME_NAMES.test(rule);
  const related = isOfFiles ? FILE_FIELDS : VARIABLE_FIELDS;
  const isWholeContainer = field.slice(-2).some((step) => /containers$/i.test(String(step)));
  return isWholeContainer || field.some((step) => related.includes(step as string));
}
