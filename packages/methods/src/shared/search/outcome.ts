import {
  type Context,
  type GraderName,
  type Reward,
  replyOf,
  rewardFromGrade,
  type Status,
  type Task,
} from '@sparring/core';
import { gradeResponse, qaCover, qaExact, qaF1, qaNormalize } from '@sparring/graders';
import type { AnswerMetric } from './config';
import { lastTurn, type SearchRollout } from './rollout';
import { blocksOf } from './tags';

const MATCHES: Record<AnswerMetric, (prediction: string, golds: readonly string[]) => number> = {
  em: qaExact,
  f1: (prediction, golds) => qaF1(prediction, golds),
  cover_em: qaCover,
};

export function answerScore(metric: AnswerMetric, answer: string | null, golds: readonly string[]): number {
  return answer === null ? 0 : MATCHES[metric](answer, golds);
}

export const hasFailed = ({ ending }: Pick<SearchRollout, 'ending'>) =>
  ending === 'tool_failed' || ending === 'judge_failed';

export function statusOf({ ending, answer }: Pick<SearchRollout, 'ending' | 'answer'>, right: boolean): Status {
  if (ending === 'tool_failed' || ending === 'judge_failed') return ending;
  if (answer === null) return ending === 'invalid' ? 'unparseable' : 'truncated';
  return right ? 'ok' : 'wrong';
}

const NOTES: Partial<Record<SearchRollout['ending'], string>> = {
  invalid: 'A turn held no valid action.',
  truncated: 'A turn was cut off before its action.',
  turn_limit: 'It used up its turns without answering.',
  context_limit: 'It filled the context without answering.',
};

/** What a rollout's answer earns, paid on its last turn. It has no value where a tool or a grader failed. */
export function outcomeReward(
  rollout: SearchRollout,
  { answers }: Pick<Task, 'answers'>,
  metric: AnswerMetric,
): Reward {
  const generation = lastTurn(rollout);
  if (rollout.grade) return rewardFromGrade('answer', generation, rollout.grade, answers);
  const score = answerScore(metric, rollout.answer, answers);
  const ungradable = !answers.some(qaNormalize);
  const status = ungradable && !hasFailed(rollout) ? 'grader_failed' : statusOf(rollout, score === 1);
  return {
    name: 'answer',
    generation,
    value: ungradable || hasFailed(rollout) ? null : score,
    weight: 1,
    status,
    explanation: {
      formula: `${metric}({answer}, {gold})`,
      inputs: { answer: rollout.answer, gold: answers.join(' | ') },
      note: rollout.error ?? (ungradable ? 'The task has no answer to compare with.' : NOTES[rollout.ending]),
    },
  };
}

/** For the graders that score how the answer was reached. The others see only the answer, and so no passage. */
const agentTurns = ({ steps }: SearchRollout) =>
  steps.map((step) => ({
    said: replyOf(step).visible,
    queries: step.action.kind === 'search' ? step.action.queries : [],
    observation: step.observation,
  }));

/** Has a grader read each rollout's answer. With no grader it does nothing. */
export function graded<Rollout extends SearchRollout>(
  ctx: Context,
  grader: GraderName | undefined,
  task: Task,
  rollouts: Rollout[],
): Promise<Rollout[]> {
  return Promise.all(
    rollouts.map(async (rollout) => {
      if (!grader || rollout.answer === null) return rollout;
      const parent = lastTurn(rollout);
      const response = `<answer>${rollout.answer}</answer>`;
      const request = { id: `${rollout.id}/grade`, parent, grader, task, response, turns: agentTurns(rollout) };
      return { ...rollout, grade: await gradeResponse(ctx, request) };
    }),
  );
}

/** Every turn is a thought and then an action, every search was answered, and the last action is the answer. */
export function isWellFormed(
  { steps, answer }: Pick<SearchRollout, 'steps' | 'answer'>,
  observationTag = 'information',
): boolean {
  const fits = (step: SearchRollout['steps'][number]) => {
    const { visible, thoughtFirst } = replyOf(step);
    const acted = blocksOf(visible, ['search', 'answer', observationTag])?.join() === step.action.kind;
    return thoughtFirst && acted && (step.action.kind === 'answer' || step.hits !== undefined);
  };
  return answer !== null && steps.every(fits);
}
