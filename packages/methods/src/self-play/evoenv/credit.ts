import { type Credit, creditGroup, episodesOf, type ScoredEpisode } from '@sparring/core';
import type { SolverInput, SolverOutcome } from './answers';
import type { GeneratorInput, GeneratorOutcome } from './candidate';
import type { Step } from './state';

/** GRPO within each group. Calibration and review samples get no credit, so they are not trained. */
export function credit(episodes: ScoredEpisode[], { config }: Step): Credit[] {
  const writing = episodesOf<GeneratorInput, GeneratorOutcome>(episodes, 'generator').flatMap((episode) => {
    const members = episode.outcome.candidates.map(({ generation }) => ({ episode, generation }));
    return creditGroup(`prompt ${episode.index}`, members, 'mean_std', config.generatorWeight);
  });
  const solving = episodesOf<SolverInput, SolverOutcome>(episodes, 'solver').flatMap((episode) =>
    episode.outcome.groups.flatMap(({ answers }, i) => {
      const members = answers.map(({ generation }) => ({ episode, generation }));
      return creditGroup(`problem ${episode.index}.${i}`, members, 'mean_std');
    }),
  );
  return [...writing, ...solving];
}
