import {
  type Credit,
  createRng,
  groupBy,
  inTreeOrder,
  type LossSettings,
  type ScoredEpisode,
  type StepView,
  sum,
} from '@sparring/core';
import pLimit from 'p-limit';
import { createContext } from '../../context/context';
import type { UpdateResult } from '../../training/apply';
import { averageUpdates, criticUpdates } from '../../training/companions';
import { type Credited, creditedGenerations, policyUpdates } from '../../training/policy-updates';
import { addLogprobs, CONCURRENT_PASSES } from '../../training/sampler-logprobs';
import { trainableCredits } from '../../training/trainable';
import type { Adam, Sequence, Update } from '../../training/updates';
import type { Coordination } from '../coordination';
import type { Flight } from '../sampling-ahead';

export interface Lesson {
  view: StepView<unknown, unknown>;
  loss: LossSettings;
  adam: Adam;
}

export interface Learnt {
  /** The indexes of the episodes that gained events. */
  annotated: Set<number>;
  credits: Credit[];
  credited: Credited[];
  updates: Update[];
  results: UpdateResult[];
  criticResults: UpdateResult[];
}

async function annotate(
  run: Coordination,
  step: number,
  { weights }: Flight,
  episodes: ScoredEpisode[],
  annotated: Set<number>,
): Promise<void> {
  const { runtime, lease, trainer } = run.parts;
  if (!runtime.method.annotate) return;
  await pLimit(CONCURRENT_PASSES).map(episodes, async (episode) => {
    const scope = { runtime, trainer, weights, seed: run.seed('annotate', step, episode.index), signal: lease.signal };
    const before = episode.events.length;
    await runtime.method.annotate?.(createContext(scope, run.state, episode.events), episode);
    if (episode.events.length > before) annotated.add(episode.index);
    episode.events = inTreeOrder(episode.events);
  });
}

const batchingOf = (run: Coordination, step: number) => ({
  minibatchSize: run.parts.runtime.spec.training.minibatchSize,
  rng: createRng(run.seed('minibatch', step)),
});

function companionUpdates(run: Coordination, step: number, credited: Credited[], updates: Update[]): Update[] {
  const { runtime } = run.parts;
  return [
    ...criticUpdates(runtime, credited, run.progress.stageStep, batchingOf(run, step)),
    ...averageUpdates(runtime, updates),
  ];
}

/** Waits for the whole step, and then trains on it. */
export async function learnAtOnce(run: Coordination, flight: Flight, { view, loss, adam }: Lesson): Promise<Learnt> {
  const { runtime, trainer, lease } = run.parts;
  const { episodes } = await flight.played;
  run.stopwatch.lap('sampling');
  const annotated = new Set<number>();
  await annotate(run, view.step, flight, episodes, annotated);
  const credits = trainableCredits(runtime, episodes, runtime.method.credit(episodes, view));
  const credited = creditedGenerations(episodes, credits);
  const updates = policyUpdates(credited, { loss, adam, ...batchingOf(run, view.step) });
  await run.report(`Training on ${sum(updates.map(({ sequences }) => sequences.length))} rollouts`);
  await addLogprobs(runtime, updates, flight.weights, lease.signal);
  run.stopwatch.lap('scoring');
  const companions = companionUpdates(run, view.step, credited, updates);
  const all = [...updates, ...companions];
  const [trained] = await trainer.overlap(
    async () => ({ results: await trainer.apply(updates), criticResults: await trainer.apply(companions) }),
    () => run.storeUpdates(all),
  );
  run.stopwatch.lap('training');
  return { annotated, credits, credited, updates: all, ...trained };
}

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
export async function learnAsPlayed(run: Coordination, flight: Flight, { view, loss, adam }: Lesson): Promise<Learnt> {
  const { runtime, trainer, lease } = run.parts;
  const scale = loss.normalize === 'sum' ? 1 : 1 / (view.stage.batchSize ?? runtime.spec.training.batchSize);
  const parts: (Pick<Learnt, 'credits' | 'credited' | 'updates'> & { index: number })[] = [];
  const annotated = new Set<number>();
  const logprobs = new Map<Sequence, number[]>();
  for await (const episodes of flight.batches()) {
    run.stopwatch.lap('sampling');
    await annotate(run, view.step, flight, episodes, annotated);
    const fresh = episodes.map((episode) => {
      const credits = trainableCredits(runtime, [episode], runtime.method.credit([episode], view));
      const credited = creditedGenerations([episode], credits);
      const updates = policyUpdates(credited, { loss, adam, scale, rng: createRng(0) });
      return { index: episode.index, credits, credited, updates };
    });
    parts.push(...fresh);
    const updates = joined(fresh.flatMap((part) => part.updates));
    await addLogprobs(runtime, updates, flight.weights, lease.signal);
    run.stopwatch.lap('scoring');
    for (const update of updates) {
      const rows = await trainer.accumulate(update);
      for (const [i, sequence] of update.sequences.entries()) logprobs.set(sequence, rows[i] ?? []);
    }
    run.stopwatch.lap('training');
  }
  await flight.played;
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
