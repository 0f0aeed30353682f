import { generationsOf, type Metrics, mean, range, share, sum } from '@sparring/core';
import { under } from '../../shared/charts';
import {
  accuracyOf,
  hasFailed,
  meanOf,
  rolloutsIn,
  type Searched,
  searchesOf,
  searchMetrics,
} from '../../shared/search';
import type { OasesConfig } from './config';
import type { OasesEpisode, ProbedRollout } from './probes';
import { keepsFormat } from './protocol';
import { answerReward, stateScores } from './rewards';

export function answerMetrics(episodes: readonly Searched[]): Metrics {
  const played = rolloutsIn(episodes).filter(({ rollout }) => !hasFailed(rollout));
  return {
    accuracy: accuracyOf(episodes),
    ...searchMetrics(episodes),
    f1: meanOf(
      played,
      ({ rollout, golds }) => answerReward({ ...rollout, grade: undefined }, { answers: golds }, 'f1').value,
    ),
    valid: share(played, ({ rollout }) => keepsFormat(rollout)),
  };
}

/** The paper's sign of an evaluator that has decayed. */
export function probesMissedIt(rollout: ProbedRollout, answers: string[], config: OasesConfig): boolean {
  const scores = stateScores(rollout, { answers }, config);
  const right = answerReward(rollout, { answers }, config.outcomeMetric).status === 'ok';
  return right && scores.length > 0 && scores.every((score) => score !== null && score < 1);
}

function processMetrics(episodes: readonly OasesEpisode[], turn: number): Metrics {
  const values = rolloutsIn(episodes).flatMap(({ episode, rollout }) => {
    const id = searchesOf(rollout)[turn - 1]?.generation;
    return episode.rewards.find(({ name, generation }) => name === 'process' && generation === id)?.value ?? [];
  });
  return under(`process/search_${turn}`, {
    mean: mean(values),
    positive: share(values, (value) => value > 0),
    zero: share(values, (value) => value === 0),
    negative: share(values, (value) => value < 0),
  });
}

function probeMetrics(episodes: readonly OasesEpisode[], config: OasesConfig): Metrics {
  const all = rolloutsIn(episodes)
    .filter(({ rollout }) => rollout.probes.length > 0)
    .map(({ rollout, golds: answers }) => ({
      probes: rollout.probes.flat(),
      scores: stateScores(rollout, { answers }, config),
      outcome: answerReward(rollout, { answers }, config.outcomeMetric).value,
      missed: probesMissedIt(rollout, answers, config),
    }));
  const generations = episodes.flatMap(generationsOf);
  const sampledBy = (role: string) => sum(generations.map((each) => (each.role === role ? each.usage.sampled : 0)));
  return {
    'score/state_0': meanOf(all, ({ scores }) => scores[0]),
    'score/state_1': meanOf(all, ({ scores }) => scores[1]),
    'score/last_state': meanOf(all, ({ scores }) => scores.at(-1)),
    outcome_gap: meanOf(all, ({ scores, outcome }) => {
      const last = scores.at(-1) ?? null;
      return last === null || outcome === null ? null : outcome - last;
    }),
    missed_right_answer: share(all, ({ missed }) => missed),
    probes: meanOf(all, ({ probes }) => probes.length),
    token_share: sampledBy('evaluator') / (sampledBy('evaluator') + sampledBy('policy')),
  };
}

export function oasesMetrics(episodes: readonly OasesEpisode[], config: OasesConfig): Metrics {
  const turns = range(config.maxTurns).map((i) => processMetrics(episodes, i + 1));
  return {
    ...under('policy', Object.assign(answerMetrics(episodes), ...turns)),
    ...under('evaluator', probeMetrics(episodes, config)),
  };
}
