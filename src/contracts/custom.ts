import { Judge } from './judged-container';
import { CustomContractOptions } from './options';
import { broken, CannotRun, isAbandonedPromise, revealsWords, sentence, WITHHELD, wordsOf } from './problems';
import { ContainerPreview, previewContainer } from '../preview/container-preview';
import { counted } from '../text/amounts';
import { describeType } from '../text/options';

export function customJudge(
  check: (container: ContainerPreview) => unknown,
  { reveal = false }: CustomContractOptions,
): Judge {
  return ({ resolved, container }) => {
    const preview = previewContainer(resolved, container, reveal);
    const hasSecret = [...Object.values(preview.env), ...Object.values(preview.files)].some(({ secret }) => secret);
    const withholds = reveal && hasSecret && !revealsWords();
    let problems: unknown;
    try {
      problems = check(preview);
    } catch (error) {
      return [broken(`your own contract threw${withholds ? `. ${WITHHELD}` : `: ${sentence(wordsOf(error))}`}`)];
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
    return problems.map((problem: string) => broken(sentence(problem)));
  };
}
