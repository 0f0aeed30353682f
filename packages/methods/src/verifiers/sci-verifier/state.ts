import type { Method } from '@sparring/core';
import { stepsKey, type Tally, tallied } from '../../shared/building';
import { voteText } from './build-pairs';
import type { SciVerifierConfig } from './config';
import { built, emit, traced } from './stages';

export const advance: Method<SciVerifierConfig, Tally>['advance'] = (episodes, view) => {
  const { stage, state } = view;
  if (stage.kind !== 'build') return state;
  const candidates = built(episodes).flatMap(({ outcome }) => outcome.candidates);
  return tallied(state, [
    stepsKey(stage),
    ...built(episodes).map(() => 'funnel/questions'),
    ...candidates.flatMap((each) => ['funnel/candidates', `fate/${each.fate}`, `votes/${voteText(each)}`]),
    ...traced(episodes).map(() => 'funnel/pairs given to the teacher'),
    ...emit(episodes, view).map(() => `funnel/${stage.output}`),
  ]);
};
