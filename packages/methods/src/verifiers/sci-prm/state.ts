import type { ScoredEpisode } from '@sparring/core';
import { stepsKey, type Tally, tallied } from '../../shared/building';
import { splitOf } from './judge-data';
import { emit, labelledIn, type View } from './stages';

export function advance(episodes: ScoredEpisode[], view: View): Tally {
  const { stage, state, config } = view;
  if (stage.kind !== 'build') return state;
  const ofLabels = labelledIn(episodes).flatMap((trajectory) =>
    trajectory.labels.flatMap((label) => {
      if (!label) return ['labels/unlabelled'];
      const name = `labels/${label.valid ? 'valid' : 'invalid'}, from ${label.origin}`;
      return label.valid && splitOf(trajectory, config) === 'rl' ? [name, 'valid steps for RL'] : [name];
    }),
  );
  return tallied(state, [stepsKey(stage), ...ofLabels, ...emit(episodes, view).map(() => `rows/${stage.output}`)]);
}
