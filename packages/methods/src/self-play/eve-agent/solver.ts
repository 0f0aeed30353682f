import { protocolOf } from '../../shared/proposing';
import { type SearchGame, searchGame, searchPanels } from '../../shared/search';
import type { EveConfig } from './config';
import type { Quoting } from './evidence';
import { evidenceMetrics } from './metrics';
import { quotationPanels } from './panels';
import { judged } from './play';
import { SOLVER } from './prompts';
import type { EveState } from './state';

export type Solving = SearchGame<EveConfig, EveState, Quoting>;

export const plain = searchGame<EveConfig, EveState>((ctx, { question }) => protocolOf(ctx, SOLVER, { question }));
export const solverMetrics: Required<Solving>['metrics'] = (episodes, view) => ({
  ...plain.metrics(episodes, view),
  ...evidenceMetrics(episodes),
});

export const answerGame: Solving = {
  ...plain,
  async play(ctx, input) {
    const { rollouts } = await plain.play(ctx, input);
    return {
      rollouts: ctx.config.judgeEvidence
        ? await Promise.all(rollouts.map((each) => judged(ctx, input.task, each)))
        : rollouts,
    };
  },
  metrics: solverMetrics,
  panels: (episode) =>
    searchPanels(episode, { more: (rollout) => quotationPanels(episode.problem.input.task, rollout) }),
};
