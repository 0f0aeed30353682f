import { afterAll, beforeAll, expect, it } from 'vitest';
import { bundleProcesses, type Scripts } from './bundle';
import { FAULT_NAMES } from './faults';
import { BACKENDS } from './lab';
import { planFaults, runSuite } from './suite';

const TIMEOUT_MS = 1_800_000;
let scripts: Scripts;
beforeAll(async () => {
  scripts = await bundleProcesses();
});
afterAll(() => scripts.remove());

// Side by side, since most of a fault is waiting for a lease to lapse.
it.concurrent.for(BACKENDS)(
  'every run ends as its twin after each kind of fault, with the queue in %s',
  { timeout: TIMEOUT_MS },
  async (backend, { expect }) => {
    const seed = BACKENDS.indexOf(backend);
    const faults = planFaults(seed, FAULT_NAMES.length);
    // The trainer takes this step, and the coordinator dies before it can commit it.
    faults.push({ name: 'kill the coordinator', at: 'optim_step' });
    const result = await runSuite({ backend, scripts, seed, faults });
    expect(result).toMatchObject({ problems: [], injected: faults.length });
    // Steps were taken again, and yet none counts twice.
    expect(result.repeatedSteps).toBeGreaterThan(0);
  },
);

it.concurrent('fails when fencing is turned off', { timeout: TIMEOUT_MS }, async () => {
  const faults = ['optim_step', 'forward_backward'].map((at) => ({ name: 'freeze the coordinator' as const, at }));
  const { problems } = await runSuite({ backend: 'postgres', scripts, seed: 0, faults, unfenced: true });
  expect(problems).toContainEqual(expect.stringMatching(/^Run \w+: /));
});
