import { type Generation, type Grade, type GraderName, lastBoxed } from '@sparring/core';
import { chooseGrader, gradeResponse, isRoundingOf, responseOf, restatesQuestion } from '@sparring/graders';
import type { SpiceContext } from './episode';
import { styleOf } from './requests';
import { asGradable, type SpiceTask, truthWords } from './task';

const PLAIN_NUMBER = /^-?\d*[./]?\d+%?$/;

function graderFor(task: SpiceTask): GraderName {
  const { answer, answerType } = task;
  if (!answerType) return chooseGrader(asGradable(task));
  return answerType === 'Boolean' || (answerType === 'String' && !PLAIN_NUMBER.test(answer)) ? 'exact' : 'math';
}

function acceptedAnswers({ answer, answerType }: SpiceTask): string[] {
  const bare = lastBoxed(answer) ?? answer;
  return [bare, ...((answerType === 'Boolean' && truthWords(bare)) || [])];
}

/** A Challenger rounds its Float, and the Reasoner cannot know to how many places. */
function roundsToGold({ question, answer, answerType }: SpiceTask, given: string): boolean {
  return answerType === 'Float' && isRoundingOf(answer, given) && !restatesQuestion(question, answer, given);
}

/** Checks a Reasoner's reply against the Challenger's answer, as its type asks. A `grader` replaces the type's own. */
export async function gradeAnswer(
  ctx: SpiceContext,
  generation: Generation,
  task: SpiceTask,
  grader?: GraderName,
): Promise<Grade> {
  const { response, truncated } = responseOf(generation);
  const grade = await gradeResponse(ctx, {
    id: `${generation.id}/grade`,
    parent: generation.id,
    grader: grader ?? graderFor(task),
    task: { ...asGradable(task), ...(!grader && { answers: acceptedAnswers(task) }) },
    response: styleOf(ctx.config).readAnswer(response),
    truncated,
  });
  return !grader && grade.status === 'wrong' && roundsToGold(task, grade.extracted ?? '')
    ? { ...grade, status: 'ok', score: 1, correct: true, reason: 'It rounds to the gold answer.' }
    : grade;
}
