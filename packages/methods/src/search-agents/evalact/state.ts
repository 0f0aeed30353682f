import type { Method } from '@sparring/core';
import { stepsKey, type Tally, tallied } from '../../shared/building';
import { searchEpisodes } from '../../shared/search';
import type { EvalactConfig } from './config';
import type { RatedRollout } from './play';
import { checkKept, keptRollout } from './stages';

export const advance: Method<EvalactConfig, Tally>['advance'] = (episodes, { state, stage }) => {
  if (stage.kind !== 'build') return state;
  const taught = searchEpisodes<RatedRollout>(episodes, 'teach');
  const counts = taught.flatMap((episode) => (keptRollout(episode) ? ['questions', 'kept'] : ['questions']));
  const next = tallied(state, [stepsKey(stage), ...counts]);
  if (next[stepsKey(stage)] === stage.steps) checkKept(next);
  return next;
};
