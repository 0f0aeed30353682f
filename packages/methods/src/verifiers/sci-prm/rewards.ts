import { mean, type Reward, rewardFromGrade, share, type Task } from '@sparring/core';
import { overlongReward } from '../../shared/verdict-training';
import type { Candidate } from './candidates';
import type { SciPrmConfig } from './config';
import { lastTurn, scoresOf } from './selection';

/** The mean, so that more steps earn no more. One missing verdict voids it. */
export function processReward(candidate: Candidate, weight: number): Reward[] {
  const { verdicts, whole } = candidate;
  if (!verdicts && !whole) return [];
  const failed = [...(verdicts ?? []), whole].find((each) => each?.ok === false);
  const common = { name: 'process', generation: lastTurn(candidate), weight };
  if (failed && !failed.ok) {
    const explanation = { formula: 'mean({scores})', inputs: { scores: null }, note: failed.error };
    return [{ ...common, value: null, status: verdicts ? 'judge_failed' : 'tool_failed', explanation }];
  }
  const scores = whole?.ok ? [whole.value] : scoresOf(candidate);
  const inputs = { scores: scores.map((score) => score.toFixed(3)).join(', ') || 'no steps' };
  return [{ ...common, value: mean(scores) ?? 0, status: 'ok', explanation: { formula: 'mean({scores})', inputs } }];
}

export function policyRewards(candidate: Candidate, task: Task, config: SciPrmConfig): Reward[] {
  const { steps, grade, tokens, ending } = candidate;
  const { solutionTokens, overlongBuffer } = config;
  const generation = lastTurn(candidate);
  const extra = (name: string, weight: number, value: number, formula: string): Reward[] =>
    weight > 0 ? [{ name, generation, weight, value, status: 'ok', explanation: { formula, inputs: {} } }] : [];
  const readable = ending === 'answered' && steps.length > 0 && !steps.some(({ unparsable }) => unparsable);
  const succeeded =
    share(
      steps.filter(({ failed }) => failed !== undefined),
      ({ failed }) => !failed,
    ) ?? 0;
  return [
    { ...rewardFromGrade('correct', generation, grade, task.answers), weight: config.outcomeWeight },
    ...processReward(candidate, config.processWeight),
    ...extra(
      'format',
      config.formatWeight,
      Number(readable),
      '1 if every step can be read and an answer follows, else 0',
    ),
    ...extra('execution', config.executionWeight, succeeded, 'the share of tool calls that succeeded'),
    ...(overlongBuffer > 0
      ? [overlongReward(generation, tokens, Math.max(0, solutionTokens - overlongBuffer), overlongBuffer)]
      : []),
  ];
}
