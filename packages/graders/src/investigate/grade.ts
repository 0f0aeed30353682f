import { type Grade, type InvestigateSettings, investigateSettings } from '@sparring/core';
import { visibleReply } from '../extract/reply';
import { clip, failure, fault, verdict } from '../grades';
import { askingJudge } from '../judge/text';
import type { AgentTurn, GradeRequest, GradingContext } from '../request';
import { textAnswer } from '../text/grade';
import { checksText, flagsText, investigate } from './investigate';

export function scoreReward(
  score: number,
  { reward, acceptThreshold }: Pick<InvestigateSettings, 'reward' | 'acceptThreshold'>,
): number {
  return reward === 'graded' ? (score - 1) / 3 : Number(score >= acceptThreshold);
}

/** A search that was made inside a thought is not among the words of its turn. */
function turnRecord({ said, queries, observation }: AgentTurn): string {
  const unsaid = queries.filter((query) => !said.includes(query)).map((query) => `search: ${query}`);
  return [said.trim(), ...unsaid, observation?.trim()].filter(Boolean).join('\n');
}

/** A step of a search agent ends with what the search returned. Other text is cut at its paragraphs. */
function stepsOf({ response: whole, turns }: GradeRequest): string[] {
  if (turns) return turns.map(turnRecord);
  const response = visibleReply(whole);
  const afterResult = /(?<=<\/(?:information|result|tool_response)>)/;
  return response
    .split(afterResult.test(response) ? afterResult : /\n\s*\n/)
    .map((step) => step.trim())
    .filter(Boolean);
}

/** Needs no gold answer, and is never shown one. The judge plays every part. */
export async function gradeByInvestigation(ctx: GradingContext, request: GradeRequest): Promise<Grade> {
  const { id, parent, task, response } = request;
  if (!task.question.trim()) return failure('grader_failed', 'The task has no question to investigate.');
  const settings = ctx.grading?.investigate ?? investigateSettings.parse({});
  const answer = textAnswer(visibleReply(response));
  if (!answer) return fault('unparseable', 'The response gives no answer.');
  const options = (task.choices ?? []).map((choice, i) => `${String.fromCharCode(65 + i)}. ${choice}`);
  const claim = { id, parent, question: [task.question, ...options].join('\n'), answer, steps: stepsOf(request) };
  const roles = { decomposer: 'judge', checker: 'judge', judge: 'judge' };
  const { ruling, flags, checks, faults } = await investigate(
    { ask: askingJudge(ctx, 'grading.investigate.maxTokens'), tool: ctx.tool, settings },
    claim,
    roles,
  );
  // A score that was reached without evidence that we failed to fetch would be no fair reward.
  const lost = checks.find((check) => check.failure)?.failure;
  if (lost) return failure(lost.status, lost.error, clip(answer));
  if (!ruling) return failure('judge_failed', faults.at(-1)?.error ?? 'The judge gave no score.', clip(answer));
  const { score, explanation } = ruling;
  const threshold = settings.acceptThreshold;
  const grade = verdict(score >= threshold, clip(answer), {
    reason: clip(
      `Scored ${score} of 4. ${explanation}\nFlags: ${flagsText(flags)}\nChecks: ${checksText(checks)}`,
      4000,
    ),
    working:
      settings.reward === 'graded'
        ? { formula: '({score} − 1) / 3', inputs: { score } }
        : { formula: '1 if {score} ≥ {threshold}, else 0', inputs: { score, threshold } },
  });
  return { ...grade, score: scoreReward(score, settings) };
}
