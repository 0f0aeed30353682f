import { type Adaptation, readSearch } from '../../shared/adaptive';
import type { Config } from './config';
import { effortOf, type Played } from './play';
import { succeeded } from './rewards';

export const adaptation: Adaptation<Config> = {
  estimator: () => 'leave_one_out',
  read(episode) {
    const [reading, [rollout]] = [readSearch(episode), (episode as Played).outcome.rollouts];
    if (!reading || !rollout) return null;
    const { turns, calls } = effortOf(rollout);
    return { ...reading, correct: succeeded(episode, rollout), effort: [turns, calls] };
  },
};
