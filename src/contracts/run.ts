import { Contract } from './contract';
import { Problem } from '../checks/problem';
import { Settings } from '../checks/settings';
import { ResolvedContainer, ResolvedWorkload } from '../kubernetes/resolve/resolver';

export class ContractRun {
  public judge(
    _contracts: readonly Contract[],
    _resolved: ResolvedWorkload,
    _container: ResolvedContainer,
    _settings: Settings,
  ): Problem[] {
    return [];
  }
}
