import { missingVariable, misspeltVariables } from './env';
import { Judge } from './judged-container';
import { EnvContractOptions } from './options';
import { Doubt, uncheckedByCause } from './problems';
import { displayPath, readWholeFile, toPath } from '../io/disk';
import { decodeText, withoutOldMacLineEnds } from '../io/text-encoding';
import { parseDotenv } from '../sources/env/dotenv-dialect';

const BARE_NAME = /^([^\S\n]*(?:export[^\S\n]+)?[A-Za-z_][\w.-]*)[^\S\n]*(?:#.*)?$/gm;
const COMMENTED_NAME = /^[^\S\n]*#+[^\S\n]*(?:export[^\S\n]+)?([\w.-]+)[^\S\n]*=/gm;

export function exampleJudge(given: string, { assume }: EnvContractOptions): Judge {
  const path = toPath(given);
  const bytes = readWholeFile(path);
  const origin = displayPath(path);
  const text = withoutOldMacLineEnds(decodeText(bytes, origin));
  // Only names count here, so a name without "=" is as good as one with it.
  const required = new Map(parseDotenv(text.replace(BARE_NAME, '$1='), origin).map(({ name, line }) => [name, line]));
  const expected = [...required.keys(), ...[...text.matchAll(COMMENTED_NAME)].map(([, name]) => name)];
  if (expected.length === 0) {
    throw new Error(`Contract.envExample: ${origin} names no variable, so it would check nothing. Add NAME= for each.`);
  }

  return (judged) => {
    const { known, unknown, mayBeSet } = judged.variables(assume);
    const doubts: [string, Doubt][] = [];
    const missing = [...required].flatMap(([name, line]) => {
      const read = judged.container.environment.variables.get(name)?.source;
      // A variable from an object whose keys are not known is only as certain as its key.
      const mayLackKey = typeof read === 'object' && !read.object.entries.has(read.key);
      const doubt = mayLackKey ? unknown.get(name) : mayBeSet(name);
      if (doubt) doubts.push([name, doubt]);
      const isMissing = !doubt && !known.has(name) && !unknown.has(name);
      return isMissing ? missingVariable(name, `${origin}:${line} lists it`, judged, expected) : [];
    });
    const unset = expected.filter((name) => !required.has(name) && !known.has(name) && !unknown.has(name));
    return [...missing, ...misspeltVariables(unset, origin, judged, expected), ...uncheckedByCause(origin, doubts)];
  };
}
