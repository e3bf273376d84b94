import { isOwnChecksum } from '../kubernetes/annotations';
import { templateDifferences } from '../kubernetes/differences';
import { withoutHash } from '../kubernetes/hashed-names';
import { FieldPath, valueAt } from '../kubernetes/json';
import { Workload } from '../kubernetes/workload';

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
