import { type Context, type Reward, replyOf, rewardFromGrade, type Task } from '@sparring/core';
import {
  type ClaimVerdict,
  citationForm,
  citationsGrade,
  claimsOf,
  judgeAssessor,
  judgeClaims,
  type Rating,
  rateCriteria,
  ratingsGrade,
  WORD_ASSESSOR,
} from '@sparring/graders';
import { hasFailed, lastTurn, outcomeReward, statusOf } from '../../shared/search';
import type { DeepRubricConfig } from './config';
import type { Research } from './play';

export interface Report extends Research {
  tokens: number;
  ratings: Rating[];
  claims: ClaimVerdict[];
}

const WEIGHTS = {
  paper: { rubric: 0.5, format: 0.2, citations: 0.2, search: 0.1, length: 0 },
  code: { rubric: 0.5, format: 0.15, citations: 0.2, search: 0.1, length: 0.05 },
};
const FULL_CALLS = 6;
const FULL_TOKENS = 3000;

export async function assess(
  ctx: Context<DeepRubricConfig>,
  role: string,
  task: Task,
  rollout: Research,
): Promise<Report> {
  const { id, answer, grade } = rollout;
  if (!answer) return { ...rollout, tokens: 0, ratings: [], claims: [] };
  const assessor = ctx.config.scorer === 'words' ? WORD_ASSESSOR : judgeAssessor(ctx, lastTurn(rollout));
  const sources = new Map(
    Object.entries(rollout.sources).map(([name, { title, text }]) => [name, `${title}: ${text}`]),
  );
  const rubric = task.rubric?.length ? task.rubric : (ctx.rubric ?? []);
  const [tokens, ratings, claims] = await Promise.all([
    ctx.countTokens(role, answer),
    grade ? [] : rateCriteria(assessor, `${id}/criterion`, task.question, answer, rubric),
    sources.size > 0 ? judgeClaims(assessor, `${id}/claim`, answer, sources) : [],
  ]);
  return { ...rollout, tokens, ratings, claims };
}

/** A turn in which the model had no chance to think counts as one with a thought, unless it was cut off for good. */
function thinkingTurns(steps: Research['steps']): number {
  return steps.filter((step, i) => {
    const { thought, unfinished, excused, truncated } = replyOf(step);
    if (step.continued || unfinished) return false;
    return excused ? !truncated || steps[i + 1]?.continued : thought;
  }).length;
}

export function formatParts({ steps, answer, calls }: Pick<Research, 'steps' | 'answer' | 'calls'>) {
  const repairedCalls = steps.filter(({ repaired, action }) => repaired && ['search', 'tool'].includes(action.kind));
  return {
    answer: Number(Boolean(answer) && !steps.at(-1)?.repaired),
    cite: Number(claimsOf(answer ?? '').some(({ ids }) => ids)),
    tool_call: Number(calls > repairedCalls.length),
    think: Number(thinkingTurns(steps) >= 2),
  };
}

export const formatScore = ({ answer, cite, tool_call, think }: ReturnType<typeof formatParts>) =>
  0.5 * answer + 0.2 * cite + 0.1 * tool_call + 0.2 * think;
export const searchScore = (calls: number) => Math.min(calls / FULL_CALLS, 1);
export const formOf = ({ answer, sources }: Research) => citationForm(answer ?? '', (id) => Object.hasOwn(sources, id));

/** With no report, only the format term is paid. */
export function reportRewards(report: Report, { rewardPreset }: Pick<DeepRubricConfig, 'rewardPreset'>): Reward[] {
  if (hasFailed(report)) return [{ ...outcomeReward(report, { answers: [] }, 'em'), name: 'format' }];
  const generation = lastTurn(report);
  const weights = WEIGHTS[rewardPreset];
  const term = (
    name: keyof typeof weights,
    value: number,
    formula: string,
    inputs: Reward['explanation']['inputs'],
  ): Reward => ({
    name,
    generation,
    value,
    weight: weights[name],
    status: 'ok',
    explanation: { formula, inputs },
  });
  const parts = formatParts(report);
  const format = term(
    'format',
    formatScore(parts),
    '0.5 × {answer} + 0.2 × {cite} + 0.1 × {tool_call} + 0.2 × {think}',
    parts,
  );
  if (!report.answer) return [{ ...format, status: report.answer === null ? statusOf(report, false) : 'unparseable' }];
  const { calls, tokens, claims, ratings, grade } = report;
  const cited =
    Object.keys(report.sources).length > 0 &&
    rewardFromGrade('citations', generation, citationsGrade(claims, formOf(report)), []);
  return [
    { ...rewardFromGrade('rubric', generation, grade ?? ratingsGrade(ratings), []), weight: weights.rubric },
    format,
    cited
      ? { ...cited, weight: weights.citations, status: cited.value === null ? cited.status : 'ok' }
      : term('citations', 0, '0, with nothing retrieved', {}),
    term('search', searchScore(calls), `min({calls} / ${FULL_CALLS}, 1)`, { calls }),
    ...(weights.length > 0
      ? [term('length', Math.min(tokens / FULL_TOKENS, 1), `min({tokens} / ${FULL_TOKENS}, 1)`, { tokens })]
      : []),
  ];
}
