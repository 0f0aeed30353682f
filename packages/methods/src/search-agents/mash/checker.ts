import type { Context, Grade, Task } from '@sparring/core';
import { fenceData, gradeText } from '@sparring/graders';
import { z } from 'zod';
import type { MashConfig } from './config';

const verdict = z.object({ answer: z.string().nullable(), agreement: z.number().min(0).max(1) });
const AGREES_ABOVE = 0.7;

/** Whether the answer that the writer or the probe gave in this generation is right. */
export async function checkAnswer(ctx: Context<MashConfig>, task: Task, reply: string, parent: string): Promise<Grade> {
  if (ctx.config.checker === 'match' || !reply.trim()) return gradeText('cover', task.answers, reply);
  const content = ctx.prompt('checker', {
    question: fenceData('question', task.question),
    accepted: fenceData('accepted_answers', task.answers.join('\n')),
    reply: fenceData('reply', reply),
  });
  const result = await ctx.judge({
    id: `${parent}/check`,
    parent,
    messages: [{ role: 'user', content }],
    schema: verdict,
  });
  if (!result.ok) return { status: 'judge_failed', score: null, correct: null, extracted: null, reason: result.error };
  const { answer: extracted, agreement } = result.value;
  const correct = extracted !== null && agreement > AGREES_ABOVE;
  const reason = extracted === null ? 'The judge found no answer.' : `The judge scored the agreement ${agreement}.`;
  return { status: correct ? 'ok' : 'wrong', score: Number(correct), correct, extracted, reason };
}
