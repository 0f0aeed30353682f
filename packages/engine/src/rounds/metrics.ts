import {
  type Credit,
  countNonZero,
  explainedVariance,
  type Generation,
  gameOf,
  generationsOf,
  groupBy,
  isFailure,
  isMalformed,
  type Method,
  type Metrics,
  mean,
  type ScoredEpisode,
  STATUSES,
  share,
  sum,
  type View,
} from '@sparring/core';
import { type RolloutSummary, rolloutsOf } from '@sparring/db';
import type { UpdateResult } from '../training/apply';
import type { Credited } from '../training/policy-updates';
import type { PlayedRound } from './round';

export function prefixed(prefix: string, metrics: Metrics): Metrics {
  return Object.fromEntries(Object.entries(metrics).map(([name, value]) => [`${prefix}/${name}`, value]));
}

function byRole<T>(items: readonly T[], roleOf: (item: T) => string, measure: (own: T[]) => Metrics): Metrics {
  return Object.assign({}, ...[...groupBy(items, roleOf)].map(([role, own]) => prefixed(role, measure(own))));
}

/** Failures on our side say nothing about the reply, so they are left out. */
export function validShare(rollouts: readonly RolloutSummary[]): number | null {
  return share(
    rollouts.filter(({ status }) => !isFailure(status)),
    ({ status }) => !isMalformed(status),
  );
}

function roleMetrics(episodes: readonly ScoredEpisode[]): Metrics {
  return byRole(
    episodes.flatMap(rolloutsOf),
    ({ role }) => role,
    (rollouts) => ({
      reward: mean(rollouts.map(({ reward }) => reward).filter((reward) => reward !== null)),
      valid: validShare(rollouts),
      length: mean(rollouts.map(({ sampled }) => sampled)),
      ...Object.fromEntries(
        STATUSES.map((status) => [`status/${status}`, share(rollouts, (rollout) => rollout.status === status)]),
      ),
    }),
  );
}

/** What the engine can say of any episodes, then what their games add. */
export function episodeMetrics(
  method: Method,
  { episodes, failed }: Pick<PlayedRound, 'episodes' | 'failed'>,
  view: View<unknown, unknown>,
): Metrics {
  const own = [...groupBy(episodes, (episode) => episode.problem.game)].map(([game, played]) =>
    gameOf(method, game).metrics?.(played, view),
  );
  return Object.assign(
    { 'episodes/count': episodes.length, 'episodes/failed': failed / (failed + episodes.length) },
    roleMetrics(episodes),
    ...own,
  );
}

export function creditMetrics(
  episodes: readonly ScoredEpisode[],
  credits: readonly Credit[],
  credited: readonly Credited[],
): Metrics {
  const roles = new Map(
    episodes.flatMap((episode) => generationsOf(episode).map(({ id, role }) => [`${episode.index}/${id}`, role])),
  );
  const total = (of: (generation: Generation) => number) => sum(credited.map(({ generation }) => of(generation)));
  const trainedTokens = (own: Credited[]) => sum(own.map(({ advantages }) => countNonZero(advantages)));
  return {
    ...byRole(
      credits,
      (credit) => roles.get(`${credit.episode}/${credit.generation}`) ?? '',
      (own) => ({
        advantage: mean(own.map(({ advantage, byToken }) => mean(byToken?.map(Math.abs) ?? []) ?? Math.abs(advantage))),
        zero_variance: share([...groupBy(own, ({ group }) => group).values()], (group) =>
          group.every(({ advantage }) => advantage === 0),
        ),
      }),
    ),
    ...byRole(
      credited,
      ({ generation }) => generation.role,
      (own) => ({ trained_tokens: trainedTokens(own) }),
    ),
    // The mean surprise of sampled tokens is an unbiased estimate of the sampler's entropy.
    'train/entropy': -total(({ logprobs }) => sum(logprobs)) / total(({ logprobs }) => logprobs.length),
  };
}

export function updateMetrics(results: readonly UpdateResult[], learningRate: number): Metrics {
  return {
    loss: mean(results.map(({ loss }) => loss)),
    // A step without any advantage makes no update, since its gradient is zero.
    grad_norm: results.length === 0 ? 0 : mean(results.map(({ gradNorm }) => gradNorm).filter((norm) => norm !== null)),
    learning_rate: learningRate,
  };
}

export function criticMetrics(results: readonly UpdateResult[], credited: readonly Credited[]): Metrics {
  if (results.length === 0) return {};
  const all = (key: 'values' | 'returns') => credited.flatMap(({ critic }) => critic?.[key] ?? []);
  const { loss = null, grad_norm = null } = updateMetrics(results, 0);
  return {
    loss,
    grad_norm,
    value: mean(all('values')),
    explained_variance: explainedVariance(all('values'), all('returns')),
  };
}

export function policyMetrics(results: readonly UpdateResult[], hasReference: boolean): Metrics {
  const perToken = (own: readonly UpdateResult[], key: 'samplerKl' | 'referenceKl' | 'clipped') =>
    sum(own.map((result) => result[key])) / sum(own.map(({ tokens }) => tokens));
  return {
    updates: results.length,
    // After the first minibatch the weights have moved on purpose, so only it shows a mismatch.
    sampler_kl: perToken(results.slice(0, 1), 'samplerKl'),
    clipped: perToken(results, 'clipped'),
    reference_kl: hasReference ? perToken(results, 'referenceKl') : null,
  };
}
