import type { Credit } from '@sparring/core';
import { gaeCredit } from '../../shared/search';
import { type OasesConfig, trainsProbes } from './config';
import type { OasesEpisode } from './probes';

/** The probes that are trained, each as a rollout of one turn. */
export function trainedProbes({ outcome }: OasesEpisode, config: OasesConfig) {
  const probes = trainsProbes(config) ? outcome.rollouts.flatMap((rollout) => rollout.probes.flat()) : [];
  return probes.map(({ generation }) => ({ id: generation, steps: [{ generation }] }));
}

export function credit(episodes: readonly OasesEpisode[], config: OasesConfig): Credit[] {
  const rollouts = episodes.flatMap((episode) => episode.outcome.rollouts.map((rollout) => ({ episode, rollout })));
  const probes = episodes.flatMap((episode) => trainedProbes(episode, config).map((rollout) => ({ episode, rollout })));
  if (config.advantage === 'gae') return gaeCredit('batch', [...rollouts, ...probes], config);
  // With no values to tell the two kinds of prompt apart, each needs a baseline of its own.
  const toGo = { ...config, gaeLambda: 1 };
  return [...gaeCredit('rollouts', rollouts, toGo), ...gaeCredit('probes', probes, toGo)];
}
