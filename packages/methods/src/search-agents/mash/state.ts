import { episodesOf, type ScoredEpisode, type StepView } from '@sparring/core';
import { stepsKey, type Tally, tallied } from '../../shared/building';
import type { SearchOutcome } from '../../shared/search';
import type { MashConfig } from './config';
import type { MashInput } from './play';
import { knownIn, PROBED, probedIn } from './probe';
import { questionId } from './question-id';
import { fewestOf } from './rewards';
import { keptRollout, writtenIn } from './writer';

export interface MashState {
  /** The steps of the build stages, and what the writer made. */
  tally: Tally;
  /** The probe's table, by `questionId`. */
  known: Record<string, number>;
  /** Under `minScope: history`, the fewest searches of any right rollout so far, by `questionId`. */
  fewest: Record<string, number>;
}

/** A table by question, with the figures that these episodes give. */
function noted<E extends ScoredEpisode<MashInput>>(
  table: Record<string, number>,
  episodes: E[],
  figureOf: (episode: E) => number | null | undefined,
): Record<string, number> {
  const next = { ...table };
  for (const episode of episodes) {
    const [id, figure] = [questionId(episode.problem.input.task), figureOf(episode)];
    // A small dataset can put one question into a step twice.
    if (typeof figure === 'number') next[id] = Math.min(figure, next[id] ?? Infinity);
  }
  return next;
}

export function advance(episodes: ScoredEpisode[], view: StepView<MashConfig, MashState>): MashState {
  const { config, state, stage } = view;
  if (stage.kind === 'rl') {
    const groups = config.minScope === 'history' ? episodesOf<MashInput, SearchOutcome>(episodes, 'rollout') : [];
    return { ...state, fewest: noted(state.fewest, groups, (group) => fewestOf(group, view)?.n) };
  }
  const counts = writtenIn(episodes).flatMap(({ problem, outcome }) => {
    const kept = keptRollout(outcome);
    return kept ? ['written', `searches/${problem.input.searches}`, ...(kept.grade?.correct ? ['right'] : [])] : [];
  });
  const known = noted(state.known, stage.name === PROBED ? probedIn(episodes) : [], ({ outcome }) => knownIn(outcome));
  return { ...state, known, tally: tallied(state.tally, [stepsKey(stage), ...counts]) };
}
