import { generationById, type Reward } from '@sparring/core';
import { alignReward } from '../../shared/verdict-training';
import { saidBy, type VerifyEpisode } from './play';

export function alignRewards(episode: Omit<VerifyEpisode, 'rewards'>): Reward[] {
  const label = episode.problem.input.pair.equivalent;
  return episode.outcome.verdicts.map((verdict) =>
    alignReward(generationById(episode, verdict.generation), { label, said: saidBy(verdict) }),
  );
}
