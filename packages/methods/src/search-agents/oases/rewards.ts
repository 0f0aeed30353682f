import { mean, type Reward, type Task } from '@sparring/core';
import { qaF1 } from '@sparring/graders';
import { unreadStatus } from '../../shared/cut-off';
import { outcomeReward, type SearchRollout, searchesOf } from '../../shared/search';
import type { OasesConfig } from './config';
import type { Probe, ProbedRollout } from './probes';
import { keepsFormat } from './protocol';

type Golds = Pick<Task, 'answers'>;

/** The shared outcome reward, but this paper's F1 has no yes/no rule. */
export function answerReward(rollout: SearchRollout, task: Golds, metric: 'f1' | 'em'): Reward {
  const reward = outcomeReward(rollout, task, metric);
  if (metric === 'em' || rollout.grade || rollout.answer === null || reward.value === null) return reward;
  return { ...reward, value: qaF1(rollout.answer, task.answers, false) };
}

/** A cut-off is the policy's own fault only where the policy wrote the probe. */
function cutProbe(id: string, { evaluator }: OasesConfig): SearchRollout {
  const cut = { id, steps: [], answer: null };
  if (evaluator === 'policy') return { ...cut, ending: 'truncated' };
  return { ...cut, ending: 'judge_failed', error: 'The evaluator was cut off. Raise config.probeTokens.' };
}

export function probeScore(
  { generation: id, answer, grade, truncated }: Probe,
  task: Golds,
  config: OasesConfig,
): Reward {
  const asRollout = truncated ? cutProbe(id, config) : { id, steps: [], ending: 'answered' as const, answer, grade };
  return { ...answerReward(asRollout, task, config.processMetric), name: 'probe' };
}

/** s₀ to s_T. A state is null when none of its probes could be scored. */
export function stateScores({ probes }: ProbedRollout, task: Golds, config: OasesConfig): (number | null)[] {
  return probes.map((samples) => mean(samples.flatMap((probe) => probeScore(probe, task, config).value ?? [])));
}

/** The penalty takes the place of the score, which stays on record with a weight of 0. */
function unlessMalformed(score: Reward, wellFormed: boolean, penalty: number): Reward[] {
  if (wellFormed || score.value === null) return [score];
  const { generation } = score;
  const status = unreadStatus(score.status === 'truncated');
  const explanation = {
    formula: '{penalty}',
    inputs: { penalty },
    note: 'It did not keep to the tags, or gave no answer.',
  };
  return [
    { name: 'format', generation, value: penalty, weight: 1, status, explanation },
    { ...score, weight: 0 },
  ];
}

/** A search whose state before or after has no score gets no process reward. */
export function processRewards(
  searches: readonly string[],
  scores: readonly (number | null)[],
  alpha: number,
): Reward[] {
  return searches.flatMap((generation, t) => {
    const [before = null, after = null] = scores.slice(t);
    if (before === null || after === null) return [];
    const explanation = { formula: '{alpha} × ({after} − {before})', inputs: { alpha, after, before } };
    return [{ name: 'process', generation, value: alpha * (after - before), weight: 1, status: 'ok', explanation }];
  });
}

export function rolloutRewards(rollout: ProbedRollout, task: Golds, config: OasesConfig): Reward[] {
  const searches = searchesOf(rollout).map(({ generation }) => generation);
  return [
    ...processRewards(searches, stateScores(rollout, task, config), config.alpha),
    ...unlessMalformed(answerReward(rollout, task, config.outcomeMetric), keepsFormat(rollout), config.formatPenalty),
    ...rollout.probes
      .flat()
      .flatMap((probe) => unlessMalformed(probeScore(probe, task, config), probe.wellFormed, config.formatPenalty)),
  ];
}
