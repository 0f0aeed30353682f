import { createRng, sum } from '@sparring/core';
import type { WeightsByModel } from '../../models/weights';
import type { UpdateResult } from '../../training/apply';
import { averageUpdates, criticUpdates } from '../../training/companions';
import { type Credited, policyUpdates } from '../../training/policy-updates';
import { addLogprobs } from '../../training/sampler-logprobs';
import type { Update } from '../../training/updates';
import type { Coordination } from '../coordination';
import type { StepSettings } from './settings';

export interface StepTraining {
  /** Those of the policies, then those of their companions. */
  updates: Update[];
  results: UpdateResult[];
  criticResults: UpdateResult[];
}

const batchingOf = (run: Coordination, step: number) => ({
  minibatchSize: run.parts.runtime.spec.training.minibatchSize,
  rng: createRng(run.seed('minibatch', step)),
});

export function companionUpdates(run: Coordination, step: number, credited: Credited[], updates: Update[]): Update[] {
  const { runtime } = run.parts;
  return [
    ...criticUpdates(runtime, credited, run.progress.stageStep, batchingOf(run, step)),
    ...averageUpdates(runtime, updates),
  ];
}

/** Turns a whole step's credit into updates, and stores them while the cluster trains on them. */
export async function train(
  run: Coordination,
  credited: Credited[],
  weights: WeightsByModel,
  { view, loss, adam }: StepSettings,
): Promise<StepTraining> {
  const { runtime, trainer, lease } = run.parts;
  const updates = policyUpdates(credited, { loss, adam, ...batchingOf(run, view.step) });
  await run.report(`Training on ${sum(updates.map(({ sequences }) => sequences.length))} rollouts`);
  await addLogprobs(runtime, updates, weights, lease.signal);
  run.stopwatch.lap('scoring');
  const companions = companionUpdates(run, view.step, credited, updates);
  const all = [...updates, ...companions];
  const [trained] = await trainer.overlap(
    async () => ({ results: await trainer.apply(updates), criticResults: await trainer.apply(companions) }),
    () => run.storeUpdates(all),
  );
  run.stopwatch.lap('training');
  return { updates: all, ...trained };
}
