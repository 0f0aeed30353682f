import { type Credit, generationById } from '@sparring/core';
import { standardized, turnCredits } from '../../shared/search';
import type { SlateConfig } from './config';
import { totalsOf } from './rewards';
import type { SlateEpisode } from './tree';

/**
 * One group for each question and step. The weights make a summed loss the paper's: a mean over a candidate's tokens,
 * over the candidates and over the questions, and a sum over the steps.
 */
export function stepCredit(episodes: readonly SlateEpisode[], std: SlateConfig['std']): Credit[] {
  return episodes.flatMap((episode) =>
    episode.outcome.rollouts
      .flatMap(({ levels }) => levels)
      .flatMap((level, t) => {
        const advantages = standardized(totalsOf(episode.rewards, level), std);
        const k = advantages.filter(Boolean).length;
        const group = `question ${episode.index}, step ${t + 1}`;
        return level.candidates.flatMap((candidate, j) => {
          const id = candidate.generation;
          const weight = 1 / (episodes.length * k * Math.max(1, generationById(episode, id).tokens.length));
          const credits = turnCredits(episode, { id, steps: [candidate] }, group, advantages[j]);
          return credits.map((credit) => ({ ...credit, weight }));
        });
      }),
  );
}
