import { type Credit, createRng, groupBy } from '@sparring/core';
import type { UpdateResult } from '../../training/apply';
import { type Credited, policyUpdates } from '../../training/policy-updates';
import { addLogprobs } from '../../training/sampler-logprobs';
import type { Sequence, Update } from '../../training/updates';
import type { Coordination } from '../coordination';
import type { StepSampling } from '../sampling-ahead';
import { annotate, assignCredit, type StepCredit } from './credit';
import type { StepSettings } from './settings';
import { companionUpdates, type StepTraining } from './train';

function joined(updates: readonly Update[]): Update[] {
  return [...groupBy(updates, ({ model }) => model).values()].map((own) => ({
    ...(own[0] as Update),
    sequences: own.flatMap(({ sequences }) => sequences),
  }));
}

/**
 * Sends each episode's gradient as soon as it is played. The step's token count is not known by then, so each episode
 * is normalised on its own, and divided by the number of problems planned.
 */
export async function trainAsPlayed(
  run: Coordination,
  sampling: StepSampling,
  { view, loss, adam }: StepSettings,
): Promise<StepCredit & StepTraining> {
  const { runtime, trainer, lease } = run.parts;
  const scale = loss.normalize === 'sum' ? 1 : 1 / (view.stage.batchSize ?? runtime.spec.training.batchSize);
  const parts: { index: number; credits: Credit[]; credited: Credited[]; updates: Update[] }[] = [];
  const annotated: number[] = [];
  const logprobs = new Map<Sequence, number[]>();
  for await (const episodes of sampling.batches()) {
    run.stopwatch.lap('sampling');
    annotated.push(...(await annotate(run, view.step, sampling.weights, episodes)));
    const fresh = episodes.map((episode) => {
      const { credits, credited } = assignCredit(run, [episode], view);
      const updates = policyUpdates(credited, { loss, adam, scale, rng: createRng(0) });
      return { index: episode.index, credits, credited, updates };
    });
    parts.push(...fresh);
    const updates = joined(fresh.flatMap((part) => part.updates));
    await addLogprobs(runtime, updates, sampling.weights, lease.signal);
    run.stopwatch.lap('scoring');
    for (const update of updates) {
      const rows = await trainer.accumulate(update);
      for (const [i, sequence] of update.sequences.entries()) logprobs.set(sequence, rows[i] ?? []);
    }
    run.stopwatch.lap('training');
  }
  await sampling.played;
  run.stopwatch.lap('sampling');
  // What is stored and measured does not depend on the order of arrival.
  parts.sort((a, b) => a.index - b.index);
  const updates = joined(parts.flatMap((part) => part.updates));
  const results: UpdateResult[] = [];
  for (const update of updates)
    results.push(
      await trainer.step(
        update,
        update.sequences.map((each) => logprobs.get(each) ?? []),
      ),
    );
  const [credits, credited] = [parts.flatMap((part) => part.credits), parts.flatMap((part) => part.credited)];
  const companions = companionUpdates(run, view.step, credited, updates);
  const criticResults = await trainer.apply(companions);
  run.stopwatch.lap('training');
  return { annotated, credits, credited, updates: [...updates, ...companions], results, criticResults };
}
