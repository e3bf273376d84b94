import { Judge } from './judged-container';
import { CustomContractOptions } from './options';
import { broken, CannotRun, isAbandonedPromise, revealsWords, sentence, WITHHELD, wordsOf } from './problems';
import { ContainerPreview, MASK, previewContainer } from '../preview/container-preview';
import { counted } from '../text/amounts';
import { credentialsIn } from '../text/credentials';
import { describeType } from '../text/options';

export function customJudge(
  check: (container: ContainerPreview) => unknown,
  { reveal = false }: CustomContractOptions,
): Judge {
  return ({ resolved, container }) => {
    const preview = previewContainer(resolved, container, reveal);
    const hasSecret = [...Object.values(preview.env), ...Object.values(preview.files)].some(({ secret }) => secret);
    const withholds = reveal && hasSecret && !revealsWords();
    // A value that is in no Secret and looks like a credential is given to the check, and masked in its words.
    const texts = Object.entries({ ...preview.env, ...preview.files }).map(
      ([name, part]) => [name, ('mode' in part ? part.content : part.value) ?? ''] as const,
    );
    const masked = (words: string): string =>
      texts
        .flatMap(([name, text]) => credentialsIn(name, text, true).map(({ start, end }) => text.slice(start, end)))
        .reduce((rest, credential) => rest.replaceAll(credential, MASK), sentence(words));
    let problems: unknown;
    try {
      problems = check(preview);
    } catch (error) {
      return [broken(`your own contract threw${withholds ? `. ${WITHHELD}` : `: ${masked(wordsOf(error))}`}`)];
    }
    if (isAbandonedPromise(problems)) {
      throw new CannotRun('your own contract is asynchronous, and synthesis cannot wait. Return the list itself.');
    }
    if (!Array.isArray(problems) || problems.some((problem) => typeof problem !== 'string')) {
      const type = Array.isArray(problems) ? 'a list of other things' : describeType(problems);
      throw new CannotRun(`your own contract must return a list of strings, not ${type}. Return [] if all is well.`);
    }
    if (withholds && problems.length > 0) {
      return [broken(`your own contract found ${counted(problems.length, 'problem')}. ${WITHHELD}`)];
    }
    return problems.map((problem: string) => broken(masked(problem)));
  };
}
