import { type Context, type Message, type ScoredEpisode, splitThought, type Task } from '@sparring/core';
import type { AnswerInput } from '../../shared/answer-game';
import { type Proposal, protocolOf } from '../../shared/proposing';
import { rolloutReward, type SearchOutcome, type SearchRollout, taggedText, turnsOf } from '../../shared/search';
import { withOurCalls } from '../../shared/search/tool-turns';
import { type PiPlayConfig, usesTopK } from './config';
import { STUDENT } from './prompts';

/** The question construction path. It stands in a built task's `meta`, and holds the examiner's thoughts, as in the paper. */
export type Path = { source: string; hops: number; turns: { text: string; results: string }[] };

export type StudentInput = AnswerInput & { lambda: number };
export type StudentEpisode = ScoredEpisode<StudentInput, SearchOutcome>;

/** Characters that are kept of each search's results, tried in turn until the teacher's prompt fits. */
const RESULT_LIMITS = [Infinity, 600, 150, 0];
const TEMPLATE_TOKENS = 64;

export function taskOf({ question, answer, steps }: Proposal, source: string, hops: number): Task {
  const path: Path = {
    source,
    hops,
    turns: steps.map((step) => ({ text: taggedText(withOurCalls(step)), results: step.observation ?? '' })),
  };
  return { question, answers: [answer ?? ''], meta: { ...path } };
}

/** `place`, from 0 to 1, says where the half that `partial_qcp` keeps begins. */
export function privilegedText(
  { answers, meta }: Task,
  privileged: PiPlayConfig['privileged'],
  resultLimit: number,
  place: number,
): string {
  const { source, hops, turns } = meta as Path;
  if (privileged === 'answer') return `Answer: ${answers[0]}`;
  if (privileged === 'answer_and_hops') return `Answer: ${answers[0]}\nHops: ${hops}`;
  const whole = [...[source, ...turns.map(({ text, results }) => text + results.slice(0, resultLimit))].join('\n')];
  const half = Math.ceil(whole.length / 2);
  const start = Math.floor(place * (whole.length - half + 1));
  return (privileged === 'qcp' ? whole : whole.slice(start, start + half)).join('');
}

function withoutThoughts(task: Task): Task {
  const turns = (task.meta as Path).turns.map((turn) => ({ ...turn, text: splitThought(turn.text).visible }));
  return { ...task, meta: { ...task.meta, turns } };
}

/** Null when the rollout leaves no room even for a path without its results and thoughts. */
async function teacherPrompt(
  ctx: Context<PiPlayConfig>,
  episode: StudentEpisode,
  rollout: SearchRollout,
  place: number,
): Promise<Message[] | null> {
  const { task } = episode.problem.input;
  const turns = turnsOf(episode, rollout).map(({ usage }) => usage);
  const used = (turns.at(-1)?.prompt ?? 0) + (turns.at(-1)?.sampled ?? 0) - (turns[0]?.prompt ?? 0);
  const room = Math.min(ctx.config.contextTokens, ctx.contextLength('student')) - used - TEMPLATE_TOKENS;
  const paths = [task, withoutThoughts(task)].flatMap((path) => RESULT_LIMITS.map((limit) => ({ path, limit })));
  for (const { path, limit } of paths) {
    const privileged = privilegedText(path, ctx.config.privileged, limit, place);
    const { messages } = protocolOf(ctx, { ...STUDENT, prompt: 'teacher' }, { question: task.question, privileged });
    if ((await ctx.countTokens('student', messages[0]?.content ?? '')) <= room) return messages;
  }
  return null;
}

export const teacherPassId = ({ id }: Pick<SearchRollout, 'id'>) => `${id}/teacher`;

/** The teacher scores the student's very tokens after its own prompt. It never samples or searches. */
export async function askTeacher(ctx: Context<PiPlayConfig>, episode: StudentEpisode): Promise<void> {
  const { config } = ctx;
  const place = ctx.rng.next();
  const measure = usesTopK(config)
    ? ({ measure: 'divergence', topK: config.distilTokens } as const)
    : ({ measure: 'logprob' } as const);
  const passes = episode.outcome.rollouts.map(async (rollout) => {
    const messages = rolloutReward(episode, rollout) !== null && (await teacherPrompt(ctx, episode, rollout, place));
    if (messages)
      await ctx.pass({
        ...measure,
        id: teacherPassId(rollout),
        parent: rollout.id,
        role: 'teacher',
        messages,
        rollout: turnsOf(episode, rollout),
      });
  });
  await Promise.all(passes);
}
