import fc from 'fast-check';
import { leaveWorkspaces } from './workspace';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20261220) });

const environment = { ...process.env };
delete environment.CDK8S_PODCONFIG_CHECKSUM_KEY;
delete environment.CDK8S_PODCONFIG_KEYLESS;
delete environment.CDK8S_PODCONFIG_REVEAL;

beforeEach(() => {
  process.env = { ...environment };
  jest.spyOn(process.stderr, 'write').mockImplementation(() => true);
});

afterEach(() => {
  jest.restoreAllMocks();
  leaveWorkspaces();
});
