import { FieldPath, valueAt } from '../data/json';
import { isOwnChecksum } from '../kubernetes/objects/annotations';
import { withoutHash } from '../kubernetes/objects/hashed-names';
import { Workload } from '../kubernetes/objects/workload';
import { templateDifferences } from '../kubernetes/updates/differences';

/** The fields in which two pod templates differ. */
export interface TemplateChanges {
  /** Checksums and hashed names: the traces that config leaves in a template. */
  readonly config: readonly FieldPath[];
  readonly other: readonly FieldPath[];
}

export function templateChanges(before: Workload, after: Workload): TemplateChanges {
  const config: FieldPath[] = [];
  const other: FieldPath[] = [];
  for (const path of templateDifferences(before, after)) {
    const [was, is] = [before, after].map(({ template }) => valueAt(template, path));
    const field = String(path.at(-1));
    const isRenamed = /^(name|secretName)$/.test(field) && withoutHash(String(was)) === withoutHash(String(is));
    (isOwnChecksum(field, is ?? was) || isRenamed ? config : other).push(path);
  }
  return { config, other };
}
