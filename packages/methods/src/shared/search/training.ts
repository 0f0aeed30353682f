import type { Method } from '@sparring/core';
import {
  annotateRollouts,
  criticOf,
  criticOrGrpo,
  gaeCredit,
  groupCredit,
  type LoopConfig,
  loopNeeds,
  type PpoConfig,
  referenceRole,
  rlStage,
  type SearchEpisode,
  searchEpisodes,
} from '.';
import { answerProblems } from '../answer-game';

type Trained = LoopConfig & PpoConfig & { algorithm: 'grpo' | 'ppo'; std: 'sample' | 'population' };
type Parts =
  'roles' | 'companions' | 'needs' | 'nextStage' | 'plan' | 'annotate' | 'credit' | 'creditsApart' | 'evaluate';

const isPpo = ({ algorithm }: Trained) => algorithm === 'ppo';

/** Search-R1's training, for a method that changes only the protocol and the rewards of the games `rollout` and `answer`. */
export function grpoOrPpo<Config extends Trained>(): Required<Pick<Method<Config, null>, Parts>> {
  return {
    roles: (config) => ({
      policy: { model: 'policy', trained: true },
      ...(isPpo(config) && referenceRole('policy', config)),
    }),
    companions: (config) => (isPpo(config) ? criticOf('policy', config) : {}),
    needs: (config) => ({
      ...loopNeeds(config),
      abilities: isPpo(config) ? [criticOrGrpo('policy', config.groupSize)] : [],
    }),
    nextStage: ({ config, done, steps }) => (done.length === 0 ? rlStage(steps, config.algorithm) : null),
    async plan({ config: { groupSize, temperature }, data, batchSize }) {
      return answerProblems(await data('train').draw(batchSize), { samples: groupSize, temperature }, 'rollout');
    },
    async annotate(ctx, episode) {
      if (isPpo(ctx.config))
        await annotateRollouts(ctx, episode, (episode as SearchEpisode).outcome.rollouts, ctx.config);
    },
    credit(scored, { config }) {
      const episodes = searchEpisodes(scored);
      if (!isPpo(config)) return episodes.flatMap((each) => groupCredit(each, each.outcome.rollouts, config.std));
      const played = episodes.flatMap((episode) => episode.outcome.rollouts.map((rollout) => ({ episode, rollout })));
      return gaeCredit('batch', played, config);
    },
    creditsApart: (config) => !isPpo(config),
    evaluate: ({ rows, settings }) => answerProblems(rows, settings),
  };
}
