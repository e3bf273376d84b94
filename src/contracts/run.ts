import { Contract } from './contract';
import { JudgedContainer } from './judged-container';
import { broken, CannotRun } from './problems';
import { Findings } from '../checks/findings';
import { Problem } from '../checks/problem';
import { Settings } from '../checks/settings';
import { ResolvedContainer, ResolvedWorkload } from '../kubernetes/resolve/resolver';

/** The contracts of one synthesis. Each schema is compiled once, and identical checks run once. */
export class ContractRun {
  private readonly memory = new Map<string, unknown>();

  public judge(
    contracts: readonly Contract[],
    resolved: ResolvedWorkload,
    container: ResolvedContainer,
    settings: Settings,
    inHelmChart = false,
  ): Problem[] {
    // A contract that is switched off runs nothing.
    if (new Findings().add([broken('')], resolved.workload, settings, undefined).all.length === 0) return [];
    const judged = new JudgedContainer(resolved, container, this.memory, inHelmChart);
    const problems = [...new Set(contracts)].flatMap((contract) => {
      try {
        return contract._judge(judged);
      } catch (error) {
        if (!(error instanceof CannotRun)) throw error;
        const off = `To go without this check, remove the contract, or set rules: { 'broken-contract': Severity.OFF } in a ConfigPolicy.`;
        return { ...broken(`${error.message} ${off}`), cause: error.message };
      }
    });
    const distinct = new Map(problems.map((problem) => [problem.message, problem]));
    return [...distinct.values()].map((problem) => ({ ...problem, container: container.spec.name }));
  }
}
