import { type Credit, generationById, type ScoredEpisode, trainedModels } from '@sparring/core';
import type { Runtime } from '../runtime/runtime';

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
