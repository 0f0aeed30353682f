import {
  type Context,
  type EventBase,
  type Grade,
  type GraderName,
  type Hit,
  type Message,
  readVerdict,
  replyOf,
  type Settings,
  type Task,
} from '@sparring/core';
import { askingJudge, fenceData, gradeResponse, qaExact, qaSpan } from '@sparring/graders';
import { questionText } from '../../shared/answer-game';
import { cutOffGrade } from '../../shared/cut-off';
import { actionTags } from '../../shared/search';
import type { S3Config } from './config';
import { documentLines } from './protocol';

/** What the generator said, and how that was checked. */
export interface Answered {
  generation: string;
  text: string;
  grade: Grade;
  decidedBy: 'span' | 'em' | 'judge' | 'grader' | 'limit';
}
type Check = Pick<Answered, 'grade' | 'decidedBy'>;

const CUT_OFF = cutOffGrade('The generator was cut off. Raise config.generatorTokens.');

export function readYesNo(reply: string): boolean | null {
  return readVerdict(reply, { labels: ['answer', 'verdict'], words: { yes: true, no: false } })?.value ?? null;
}

/** A letter alone would tell the judge nothing. */
function goldsOf({ answers, choices }: Task): string[] {
  return choices ? answers.map((letter) => `${letter}) ${choices[letter.charCodeAt(0) - 65] ?? ''}`) : answers;
}

async function checked(
  ctx: Context<S3Config>,
  parent: string,
  task: Task,
  text: string,
  grader?: GraderName,
): Promise<Check> {
  const { scorer } = ctx.config;
  const event = { id: `${parent}/grade`, parent };
  const judges = scorer === 'genacc' || scorer === 'judge';
  const chosen = grader ?? (task.choices && !judges ? 'choice' : undefined);
  if (chosen)
    return { decidedBy: 'grader', grade: await gradeResponse(ctx, { ...event, grader: chosen, task, response: text }) };

  const ruled = (decidedBy: Check['decidedBy'], correct: boolean, reason: string): Check => ({
    decidedBy,
    grade: { status: correct ? 'ok' : 'wrong', score: Number(correct), correct, extracted: text, reason },
  });
  const failed = (decidedBy: Check['decidedBy'], status: Grade['status'], reason: string): Check => ({
    decidedBy,
    grade: { status, score: null, correct: null, extracted: text, reason },
  });
  if (task.answers.length === 0) return failed('span', 'grader_failed', 'The task has no answer to compare with.');
  if (scorer === 'em') return ruled('em', qaExact(text, task.answers) === 1, 'Checked by exact match.');
  if (scorer !== 'judge' && !task.choices && qaSpan(text, task.answers) === 1)
    return ruled('span', true, 'It holds an accepted answer.');
  if (!judges || text === '') return ruled('span', false, 'It holds no accepted answer.');

  const content = ctx.prompt('judge', {
    gold: fenceData('accepted_answers', goldsOf(task).join('\n')),
    prediction: fenceData('prediction', text),
  });
  const verdict = await askingJudge(ctx)({
    ...event,
    messages: [{ role: 'user', content }],
    attempts: 2,
    read: (reply) => (reply.cut ? null : readYesNo(reply.text)),
  });
  if (!verdict.ok) return failed('judge', 'judge_failed', verdict.error);
  return ruled('judge', verdict.value, `The judge said ${verdict.value ? 'yes' : 'no'}.`);
}

export function generatorPrompt({ config, prompt }: Settings<S3Config>, task: Task, hits: readonly Hit[]): Message[] {
  const name = config.mode === 'direct' || config.mode === 'cot' ? config.mode : 'generator';
  return [
    {
      role: 'user',
      content: prompt(name, { question: questionText(task), passages: documentLines(hits) }),
      images: task.images,
    },
  ];
}

/** Has the frozen generator answer from these passages, even if there are none. */
export async function answerFrom(
  ctx: Context<S3Config>,
  event: EventBase,
  { task, grader = ctx.config.grader }: { task: Task; grader?: GraderName },
  hits: readonly Hit[],
): Promise<Answered> {
  const messages = generatorPrompt(ctx, task, hits);
  const generation = await ctx.generate({
    ...event,
    role: 'generator',
    messages,
    temperature: 0,
    maxTokens: ctx.config.generatorTokens,
  });
  const { id } = generation;
  const { visible, truncated } = replyOf(generation);
  const tagged = actionTags(visible, ['answer'], !truncated).at(-1);
  if (truncated && !tagged) return { generation: id, text: '', decidedBy: 'limit', grade: CUT_OFF };
  const text = tagged?.content ?? visible.trim();
  return { generation: id, text, ...(await checked(ctx, id, task, text, grader)) };
}
