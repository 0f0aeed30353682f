import {
  type Companion,
  type Context,
  type Credit,
  type Discounting,
  gae,
  mean,
  type Role,
  type ScoredEpisode,
  type Stage,
  type TokenPass,
  totalReward,
  type Want,
  whitening,
} from '@sparring/core';
import { z } from 'zod';
import { rolloutReward, type Trajectory } from './credit';
import { turnsOf } from './rollout';

const PPO = { gamma: 1, lambda: 1, criticLearningRate: 1e-4, criticWarmupSteps: 0, valueClip: 0.5, rewardKl: 0.001 };

export function ppoFields(defaults: Partial<typeof PPO> = {}) {
  const d = { ...PPO, ...defaults };
  return {
    gaeGamma: z.number().min(0).max(1).default(d.gamma).describe("PPO: GAE's discount per sampled token."),
    gaeLambda: z.number().min(0).max(1).default(d.lambda).describe("PPO: GAE's λ."),
    criticLearningRate: z
      .number()
      .min(0)
      .max(1)
      .default(d.criticLearningRate)
      .describe("PPO: the value model's learning rate."),
    criticWarmupSteps: z.int().min(0).default(d.criticWarmupSteps).describe('PPO: steps over which that rate rises.'),
    valueClip: z.number().positive().default(d.valueClip).describe('PPO: how far one step may move a value.'),
    rewardKl: z
      .number()
      .min(0)
      .default(d.rewardKl)
      .describe("PPO: the KL penalty in each token's reward. It replaces `training.loss.kl`."),
  };
}
export type PpoConfig = z.infer<z.ZodObject<ReturnType<typeof ppoFields>>>;

export const algorithmField = (algorithm: 'grpo' | 'ppo') =>
  z
    .enum(['grpo', 'ppo'])
    .default(algorithm)
    .describe('`ppo` trains a value model, and in the papers takes a `groupSize` of 1.');

export function criticOf(role: string, config: PpoConfig): Record<string, Companion> {
  const { criticLearningRate: learningRate, criticWarmupSteps: warmupSteps, valueClip } = config;
  return { critic: { kind: 'critic', of: role, learningRate, warmupSteps, valueClip } };
}

/** The role that the KL penalty in the rewards is measured against. Bind it with the policy if that is rebound. */
export function referenceRole(model: string, { rewardKl }: PpoConfig): Record<string, Role> {
  return rewardKl > 0 ? { reference: { model, trained: false, weights: 'initial' } } : {};
}

export function criticOrGrpo(role: string, groupSize: number): Want {
  const set = { 'config.algorithm': 'grpo', 'config.groupSize': groupSize > 1 ? groupSize : 5 };
  return {
    ability: 'critic',
    role,
    otherwise: { set, label: 'GRPO stands in for PPO, since the cluster has no value model' },
  };
}

export function rlStage(steps: number, algorithm: 'grpo' | 'ppo'): Stage {
  return { kind: 'rl', name: 'training', steps, ...(algorithm === 'ppo' && { loss: { kl: 0 } }) };
}

/** For `annotate`: stores the critic's values and the reference's log-probs of each rollout that has a reward. */
export async function annotateRollouts(
  ctx: Context,
  episode: ScoredEpisode,
  rollouts: readonly Trajectory[],
  { rewardKl }: Pick<PpoConfig, 'rewardKl'>,
): Promise<void> {
  const passes = rollouts
    .filter((each) => rolloutReward(episode, each) !== null)
    .flatMap((each) => {
      const common = { parent: each.id, rollout: turnsOf(episode, each) };
      return [
        ctx.pass({ ...common, id: `${each.id}/values`, role: 'critic', measure: 'value' }),
        rewardKl > 0 && ctx.pass({ ...common, id: `${each.id}/reference`, role: 'reference', measure: 'logprob' }),
      ];
    });
  await Promise.all(passes);
}

export function passById({ events }: Pick<ScoredEpisode, 'events'>, id: string): TokenPass | undefined {
  return events.find((event): event is TokenPass => event.kind === 'pass' && event.id === id);
}

export interface Played {
  episode: ScoredEpisode;
  rollout: Trajectory;
}

/** Each turn's rewards fall on its last token. With no stored values, the advantage is the return to go. */
function estimate({ episode, rollout }: Played, discounting: Discounting, rewardKl: number) {
  const turns = turnsOf(episode, rollout);
  const values = passById(episode, `${rollout.id}/values`)?.scores;
  const reference = passById(episode, `${rollout.id}/reference`)?.scores;
  const rewards = turns.flatMap(({ id, logprobs }, i) =>
    logprobs.map((logprob, t) => {
      const paid = t === logprobs.length - 1 ? (totalReward(episode.rewards, id) ?? 0) : 0;
      return paid - rewardKl * (logprob - (reference?.[i]?.[t] ?? logprob));
    }),
  );
  const { advantages, returns } = gae(rewards, values?.flat() ?? [], discounting);
  return turns.map(({ id, tokens }, i) => ({
    episode: episode.index,
    generation: id,
    rollout: rollout.id,
    values: values?.[i],
    advantages: advantages.splice(0, tokens.length),
    returns: returns.splice(0, tokens.length),
  }));
}

/** Token-level GAE, whitened over all the rollouts given. A credit's single figures are means over its tokens. */
export function gaeCredit(
  group: string,
  played: readonly Played[],
  config: Pick<PpoConfig, 'gaeGamma' | 'gaeLambda' | 'rewardKl'>,
): Credit[] {
  const turns = played
    .filter(({ episode, rollout }) => rolloutReward(episode, rollout) !== null)
    .flatMap((each) => estimate(each, { gamma: config.gaeGamma, lambda: config.gaeLambda }, config.rewardKl));
  const { centre, scale } = whitening(turns.flatMap(({ advantages }) => advantages));
  return turns.map(({ values, advantages, returns, ...turn }) => {
    const byToken = advantages.map((advantage) => (advantage - centre) * scale);
    return {
      ...turn,
      group,
      reward: mean(returns) ?? 0,
      baseline: (mean(values ?? []) ?? 0) + centre,
      scale,
      advantage: mean(byToken) ?? 0,
      byToken,
      ...(values && { critic: { name: 'critic', values, returns } }),
    };
  });
}
