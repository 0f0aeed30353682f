import {
  type Credit,
  createRng,
  generationById,
  groupBy,
  inTreeOrder,
  learningRateAt,
  type ScoredEpisode,
  type Stage,
  sum,
  trainedModels,
} from '@sparring/core';
import { episodeWhere, pack, type Queries, saveCredits, tokensOf } from '@sparring/db';
import pLimit from 'p-limit';
import { createContext } from '../context/context';
import { withImageData } from '../context/prompt';
import type { Runtime } from '../context/runtime';
import type { WeightsByModel } from '../models/weights';
import type { Coordination, FinishedRound } from '../run/coordination';
import { averageUpdates, criticUpdates } from '../training/companions';
import { creditedGenerations, policyUpdates } from '../training/policy-updates';
import { adamOf, type Update } from '../training/updates';
import { creditMetrics, criticMetrics, episodeMetrics, policyMetrics, prefixed, updateMetrics } from './metrics';
import { type PlayedRound, playPlanned } from './play-round';

const CONCURRENT_PASSES = 64;

async function annotate(run: Coordination, step: number, { episodes, weights }: PlayedRound): Promise<void> {
  const { runtime, lease, trainer } = run.parts;
  await pLimit(CONCURRENT_PASSES).map(episodes, async (episode) => {
    const scope = { runtime, trainer, weights, seed: run.seed('annotate', step, episode.index), signal: lease.signal };
    await runtime.method.annotate?.(createContext(scope, run.state, episode.events), episode);
    episode.events = inTreeOrder(episode.events);
  });
}

/** Drops credit that a method gave to a role which this spec has frozen. */
export function trainableCredits(
  { roles, method, spec }: Pick<Runtime, 'roles' | 'method' | 'spec'>,
  episodes: readonly ScoredEpisode[],
  credits: readonly Credit[],
): Credit[] {
  const byIndex = new Map(episodes.map((episode) => [episode.index, episode]));
  const models = trainedModels(method, spec);
  return credits.filter((credit) => {
    const episode = byIndex.get(credit.episode);
    if (!episode) throw new Error(`Credit names episode ${credit.episode}, which is not in the step.`);
    if (![credit.advantage, ...(credit.byToken ?? [])].every(Number.isFinite))
      throw new Error(`The advantage of "${credit.generation}" is not a finite number.`);
    const { role, model } = generationById(episode, credit.generation);
    return roles[role]?.trained && models.includes(model);
  });
}

/** Fills in the log-probs that sampling did not give: the reference's, and the sampler's own of inserted text. */
async function addLogprobs(
  { parts: { runtime, lease } }: Coordination,
  updates: readonly Update[],
  weights: WeightsByModel,
): Promise<void> {
  for (const { model, loss, sequences } of updates) {
    await pLimit(CONCURRENT_PASSES).map(sequences, async (sequence) => {
      const { prompt, reply, images, unsampled = [], samplerLogprobs = [] } = sequence;
      const score = async (which: 'initial' | 'current') => {
        const sampler = await runtime.sampler(model, (weights[model] as WeightsByModel[string])[which]);
        const all = await sampler.promptLogprobs(
          [...prompt, ...reply],
          lease.signal,
          await withImageData(runtime, images),
        );
        return all.slice(prompt.length) as number[];
      };
      if (loss?.kl) sequence.referenceLogprobs = await score('initial');
      const own = unsampled.length > 0 ? await score('current') : [];
      for (const t of unsampled) samplerLogprobs[t] = own[t] ?? 0;
    });
  }
}

export async function rlStep(run: Coordination, stage: Stage & { kind: 'rl' }): Promise<FinishedRound> {
  const { runtime, trainer } = run.parts;
  const { method, spec } = runtime;
  const { training } = spec;
  const step = run.progress.steps.rl + 1;
  const view = { config: spec.config, state: run.state, stage, step };

  const played = await playPlanned(run, 'rl', view);
  const { episodes, unfinished, cursors, weights } = played;
  const sampling = run.elapsed;
  if (method.annotate) await annotate(run, step, played);
  const credits = trainableCredits(runtime, episodes, method.credit(episodes, view));
  const credited = creditedGenerations(episodes, credits);

  const loss = { ...training.loss, ...stage.loss };
  const learningRate = learningRateAt(
    { ...training, ...stage.schedule, learningRate: stage.learningRate ?? training.learningRate },
    run.progress.stageStep,
    stage.steps,
  );
  const batching = () => ({ minibatchSize: training.minibatchSize, rng: createRng(run.seed('minibatch', step)) });
  const ofPolicies = policyUpdates(credited, { loss, adam: adamOf(training, learningRate), ...batching() });
  const ofCompanions = [
    ...criticUpdates(runtime, credited, run.progress.stageStep, batching()),
    ...averageUpdates(runtime, ofPolicies),
  ];
  const updates = [...ofPolicies, ...ofCompanions];
  await run.report(`Training on ${sum(ofPolicies.map(({ sequences }) => sequences.length))} rollouts`);
  await addLogprobs(run, ofPolicies, weights);
  const results = await trainer.apply(ofPolicies);
  const criticResults = await trainer.apply(ofCompanions);

  const state = method.advance ? method.advance(episodes, { ...view, unfinished }) : run.state;
  const metrics = {
    ...creditMetrics(episodes, credits, credited),
    ...episodeMetrics(method, played, view),
    ...method.metrics?.(episodes, { ...view, unfinished, nextState: state }),
    ...prefixed('train', { ...updateMetrics(results, learningRate), ...policyMetrics(results, loss.kl > 0) }),
    ...prefixed('critic', criticMetrics(criticResults, credited)),
    'time/sampling': sampling,
    'time/training': run.elapsed - sampling,
  };
  const key = { runId: run.runId, round: run.progress.round };
  const write = async (queries: Queries) => {
    await saveCredits(
      queries,
      key,
      groupBy(credits, (credit) => credit.episode),
    );
    for (const episode of method.annotate ? episodes : []) {
      await queries.episode.update({
        where: episodeWhere({ ...key, index: episode.index }),
        data: { body: pack(episode) },
        select: { index: true },
      });
    }
  };
  return { step, metrics, updates, state, cursors, write, tokens: sum(episodes.map(tokensOf)) };
}
