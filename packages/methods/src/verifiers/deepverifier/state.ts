import { episodesOf, type Method } from '@sparring/core';
import { stepsKey, type Tally, tallied } from '../../shared/building';
import type { DeepVerifierConfig } from './config';
import { emit, usableIn } from './distillation';
import { keptForDistillation } from './metrics';

export const advance: Method<DeepVerifierConfig, Tally>['advance'] = (episodes, view) => {
  const usable = usableIn(episodes);
  const agrees = usable.filter(({ right, score }) => right === (score ?? 0) >= view.config.acceptThreshold);
  const named = (name: string, items: readonly unknown[]) => items.map(() => `funnel/${name}`);
  return tallied(view.state, [
    stepsKey(view.stage),
    ...named('verified', episodesOf(episodes, 'verification')),
    ...named('without a fault', usable),
    ...named('agreeing with the gold', agrees),
    ...named('kept after balancing', keptForDistillation(usable, view.config)),
    ...named('rows', emit(episodes, view)),
  ]);
};
