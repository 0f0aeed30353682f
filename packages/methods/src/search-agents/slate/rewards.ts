import { type Reward, replyOf, sum, type Task, totalReward } from '@sparring/core';
import { outcomeReward } from '../../shared/search';
import type { SlateConfig } from './config';
import type { Candidate, Level, Path, Verdict } from './tree';

type Scoring = Pick<SlateConfig, 'reward' | 'lambda' | 'maxTurns' | 'invalidReward'>;

function rubricReward(generation: string, { rubric, score, reason }: Verdict): Reward {
  const wrong = rubric === 'answer' && score !== 1;
  return {
    name: rubric,
    generation,
    value: score,
    weight: 1,
    status: score === null ? 'judge_failed' : wrong ? 'wrong' : 'ok',
    explanation: { formula: '{score}', inputs: { score }, note: reason },
  };
}

/** A grader's 0 to 1 is stretched over the rubric's −1 to 1. */
function onRubricScale(reward: Reward): Reward {
  const { value, explanation } = reward;
  const formula = `2 × ${explanation.formula} − 1`;
  return { ...reward, value: value === null ? null : 2 * value - 1, explanation: { ...explanation, formula } };
}

/** Where the model had no turn to think, the action's score stands for the thought's too. A fixed score would pay for not thinking. */
function withExcusedThought(candidate: Candidate, scores: Reward[]): Reward[] {
  const [action] = scores;
  if (!action || action.name === 'thinking' || !replyOf(candidate).excused) return scores;
  const { generation, value, status } = action;
  const note = "The model had no turn to think, so the action's score counts twice.";
  const explanation = { formula: '{action}', inputs: { action: value }, note };
  return [
    { name: 'thinking', generation, value, weight: 1, status: value === null ? status : 'ok', explanation },
    ...scores,
  ];
}

/** `t` counts from 1. No later step and no outcome flows back into these. */
export function candidateRewards(
  candidate: Candidate,
  t: number,
  task: Pick<Task, 'answers'>,
  config: Scoring,
): Reward[] {
  const { generation, action, verdicts, grade } = candidate;
  const { lambda, maxTurns: B } = config;
  const byMatch = config.reward === 'em';
  const fixed = (name: string, value: number, status: Reward['status'], note: string): Reward[] => [
    { name, generation, value, weight: 1, status, explanation: { formula: '{fixed}', inputs: { fixed: value }, note } },
  ];
  if (action.kind !== 'search' && action.kind !== 'answer') {
    const value = byMatch ? 0 : config.invalidReward;
    return replyOf(candidate).truncated
      ? fixed('invalid', value, 'truncated', 'It was cut off before its action.')
      : fixed('invalid', value, 'unparseable', 'It holds no valid action.');
  }
  const judged = verdicts.map((verdict) => rubricReward(generation, verdict));
  if (action.kind === 'search')
    return byMatch ? fixed('query', 0, 'ok', 'Only answers earn.') : withExcusedThought(candidate, judged);

  const answered = { id: generation, steps: [candidate], ending: 'answered' as const, answer: action.answer, grade };
  const matched = outcomeReward(answered, task, 'em');
  if (byMatch) return [matched];
  const bonus: Reward = {
    name: 'early',
    generation,
    value: (lambda * (B - t)) / B,
    weight: 1,
    status: 'ok',
    explanation: { formula: '{lambda} × ({B} − {t}) / {B}', inputs: { lambda, B, t } },
  };
  return [...withExcusedThought(candidate, [...judged, ...(grade ? [onRubricScale(matched)] : [])]), bonus];
}

/** A failed search is a failure of the candidate that sent it, so that an outage is counted. */
export function pathRewards(path: Path, task: Pick<Task, 'answers'>, config: Scoring): Reward[] {
  const ofCandidates = path.levels.flatMap(({ candidates }, i) =>
    candidates.flatMap((candidate) => candidateRewards(candidate, i + 1, task, config)),
  );
  if (path.ending !== 'tool_failed') return ofCandidates;
  const failed = { ...outcomeReward(path, task, 'em'), name: 'query' };
  return ofCandidates.map((reward) =>
    reward.generation === failed.generation && reward.name === 'query' ? failed : reward,
  );
}

export const totalsOf = (rewards: readonly Reward[], { candidates }: Pick<Level, 'candidates'>) =>
  candidates.map(({ generation }) => totalReward(rewards, generation));

/** A null advantage marks a candidate that cannot be drawn. */
export function drawProbabilities(
  advantages: readonly (number | null)[],
  { selection, eta }: Pick<SlateConfig, 'selection' | 'eta'>,
): number[] {
  const best = Math.max(...advantages.filter((advantage) => advantage !== null));
  if (selection === 'best_of_k') return advantages.map((_, i) => Number(i === advantages.indexOf(best)));
  const weights = advantages.map((advantage) => (advantage === null ? 0 : Math.exp((advantage - best) / eta)));
  const total = sum(weights) || 1;
  return weights.map((weight) => weight / total);
}

/** `u` is uniform in [0, 1). */
export function drawIndex(probabilities: readonly number[], u: number): number | null {
  let reached = 0;
  for (const [i, probability] of probabilities.entries()) {
    reached += probability;
    if (u < reached) return i;
  }
  const last = probabilities.findLastIndex((probability) => probability > 0);
  return last < 0 ? null : last;
}
