import { type Credit, inTreeOrder, type ScoredEpisode, type StepView } from '@sparring/core';
import pLimit from 'p-limit';
import { createContext } from '../../context/context';
import type { WeightsByModel } from '../../models/weights';
import { type Credited, creditedGenerations } from '../../training/policy-updates';
import { CONCURRENT_PASSES } from '../../training/sampler-logprobs';
import { trainableCredits } from '../../training/trainable';
import type { Coordination } from '../coordination';

export interface StepCredit {
  /** The indexes of the episodes that gained events. */
  annotated: number[];
  credits: Credit[];
  credited: Credited[];
}

/** Lets the method add passes of a critic or a teacher to the episodes. Returns the indexes of those that gained any. */
export async function annotate(
  run: Coordination,
  step: number,
  weights: WeightsByModel,
  episodes: ScoredEpisode[],
): Promise<number[]> {
  const { runtime, lease, trainer } = run.parts;
  const annotated: number[] = [];
  if (!runtime.method.annotate) return annotated;
  await pLimit(CONCURRENT_PASSES).map(episodes, async (episode) => {
    const scope = { runtime, trainer, weights, seed: run.seed('annotate', step, episode.index), signal: lease.signal };
    const before = episode.events.length;
    await runtime.method.annotate?.(createContext(scope, run.state, episode.events), episode);
    if (episode.events.length > before) annotated.push(episode.index);
    episode.events = inTreeOrder(episode.events);
  });
  return annotated;
}

/** The method's advantages, and the same laid over the tokens of each generation that is trained. */
export function assignCredit(
  run: Coordination,
  episodes: ScoredEpisode[],
  view: StepView<unknown, unknown>,
): Omit<StepCredit, 'annotated'> {
  const { runtime } = run.parts;
  const credits = trainableCredits(runtime, episodes, runtime.method.credit(episodes, view));
  return { credits, credited: creditedGenerations(episodes, credits) };
}
