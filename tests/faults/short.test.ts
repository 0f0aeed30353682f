import { afterAll, beforeAll, expect, it } from 'vitest';
import { bundleProcesses, type Scripts } from './bundle';
import { FAULT_NAMES } from './faults';
import { BACKENDS } from './lab';
import { planFaults, runSuite } from './suite';

const TIMEOUT_MS = 600_000;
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
    const result = await runSuite({ backend, scripts, seed, faults: planFaults(seed, FAULT_NAMES.length) });
    expect(result).toMatchObject({ problems: [], injected: FAULT_NAMES.length });
    // Steps were replayed, and yet none counts twice.
    expect(result.repeatedSteps).toBeGreaterThan(0);
  },
);

it.concurrent('fails when fencing is turned off', { timeout: TIMEOUT_MS }, async () => {
  const faults = ['freeze the coordinator', 'freeze the coordinator'] as const;
  const { problems } = await runSuite({ backend: 'postgres', scripts, seed: 0, faults, unfenced: true });
  expect(problems).toContainEqual(expect.stringMatching(/^Run \w+: /));
});
