// Supervised data: a teacher's rollouts on questions that it cannot answer unaided, checked by an auditor.
import {
  type Attempt,
  type Context,
  episodesOf,
  findToolCalls,
  type Game,
  type Message,
  replyOf,
  type ScoredEpisode,
  share,
  type Task,
  withoutTags,
} from '@sparring/core';
import { gradeResponse } from '@sparring/graders';
import { z } from 'zod';
import type { AnswerInput } from '../../shared/answer-game';
import { answerScore, lastTurn } from '../../shared/search';
import { teacherLimits, teacherReward, withOurCalls } from '../../shared/search/tool-turns';
import type { Config } from './config';
import { episodePanels } from './panels';
import { errorTurns, playRollouts, type Rollout, resultsOf, type Step } from './play';
import { openingMessages, questionMessage } from './prompts';
import { answerReward, gradeRollout, isFormatted } from './rewards';
import type { State } from './state';

const FATES = {
  not_factoid: 'Dropped: it has no single checkable answer',
  ambiguous: 'Dropped: the teacher finds it ambiguous',
  known: 'Dropped: the teacher needs no tools for it',
  malformed: 'Dropped: the rollout breaks the format',
  no_tools: 'Dropped: the rollout used no tool',
  wrong: 'Dropped: the rollout is not judged right',
  rejected: 'Dropped by the auditor',
  bad_rewrite: "Dropped: the auditor's rewrite does not fit the turns, or changes the answer",
  kept: 'Kept',
};

export interface Taught {
  rollouts: Rollout[];
  fate: keyof typeof FATES;
  reason?: string;
  conversation?: Message[];
}

const screening = z.object({ factoid: z.boolean(), ambiguous: z.boolean(), answer: z.string() });
const auditing = z.object({ reason: z.string(), keep: z.boolean(), thinking: z.array(z.string()), answer: z.string() });

/** No generation exists that a status could be put on, so the episode fails. */
function required<T>(attempt: Attempt<T>, who: string): T {
  if (!attempt.ok) throw new Error(`The ${who} failed: ${attempt.error}`);
  return attempt.value;
}

async function isRight(ctx: Context<Config>, task: Task, answer: string, id: string): Promise<boolean> {
  const { grader } = ctx.config;
  if (answerScore('em', answer, task.answers) === 1) return true;
  if (!grader || !answer.trim()) return false;
  const grade = await gradeResponse(ctx, {
    id: `${id}/grade`,
    parent: id,
    grader,
    task,
    response: `<answer>${answer}</answer>`,
  });
  if (grade.score === null) throw new Error(`The grader failed: ${grade.reason ?? grade.status}`);
  return grade.status === 'ok';
}

async function screen(ctx: Context<Config>, task: Task): Promise<Taught['fate'] | null> {
  if (task.answers.length === 0) return 'not_factoid';
  const asked = questionMessage(task);
  const messages = [{ ...asked, content: ctx.prompt('screen', { question: asked.content }) }];
  const verdict = required(await ctx.judge({ id: 'screen', role: 'teacher', messages, schema: screening }), 'teacher');
  if (!verdict.factoid) return 'not_factoid';
  if (verdict.ambiguous) return 'ambiguous';
  return (await isRight(ctx, task, verdict.answer, 'screen')) ? 'known' : null;
}

const inThinkingTags = (thought: string, action: string) =>
  `<thinking>${withoutTags(thought.trim())}</thinking>\n${action}`;

/** A turn as the prompt asks for it, whichever way the teacher thinks and calls. */
function asAsked(step: Step): string {
  const { thought, visible } = replyOf(withOurCalls(step));
  return inThinkingTags(thought ?? '', visible.trim());
}

function turnsAsMessages({ steps }: Rollout, texts = steps.map(asAsked)): Message[] {
  return steps.flatMap(({ observation, images }, i): Message[] => [
    { role: 'assistant', content: texts[i]?.trim() ?? '' },
    ...(observation === undefined ? [] : [{ role: 'user' as const, content: observation, ...(images && { images }) }]),
  ]);
}

/** The auditor writes only thoughts and the answer. Calls and observations are copied, so they cannot change. */
export function rewritten(rollout: Rollout, thinking: readonly string[], answer: string): Message[] | null {
  if (thinking.length !== rollout.steps.length || [...thinking, answer].some((text) => !text.trim())) return null;
  const texts = rollout.steps.map((step, i) => {
    const { visible } = replyOf(withOurCalls(step));
    const [call] = findToolCalls(visible);
    const action = call ? visible.slice(...call.span) : `<answer>${withoutTags(answer.trim())}</answer>`;
    return inThinkingTags(thinking[i] ?? '', action);
  });
  return turnsAsMessages(rollout, texts);
}

async function audit(ctx: Context<Config>, task: Task, rollout: Rollout): Promise<Omit<Taught, 'rollouts'>> {
  const record = [questionMessage(task), ...turnsAsMessages(rollout)];
  // A mark in the teacher's own text would put every later image in the wrong place.
  const lines = record.map(
    ({ role, content, images }) => `[${role}]\n${images ? content : content.replaceAll('<image>', '‹image>')}`,
  );
  const content = ctx.prompt('audit', { turns: rollout.steps.length, record: lines.join('\n\n') });
  const messages = [{ role: 'user' as const, content, images: record.flatMap(({ images = [] }) => images) }];
  const request = {
    id: 'audit',
    parent: lastTurn(rollout),
    role: 'auditor',
    messages,
    maxTokens: ctx.config.auditTokens,
  };
  const { keep, reason, thinking, answer } = required(await ctx.judge({ ...request, schema: auditing }), 'auditor');
  if (!keep) return { fate: 'rejected', reason };
  const conversation = rewritten(rollout, thinking, answer);
  if (!conversation || !(await isRight(ctx, task, answer, 'audit'))) return { fate: 'bad_rewrite', reason };
  return { fate: 'kept', reason, conversation };
}

function flawOf(rollout: Rollout, task: Task): Taught['fate'] | null {
  if (answerReward(rollout, task).status !== 'ok') return 'wrong';
  if (!isFormatted(rollout) || errorTurns(rollout) > 0) return 'malformed';
  return resultsOf(rollout).some(({ event }) => event) ? null : 'no_tools';
}

export const teach: Game<Config, State, AnswerInput, Taught> = {
  async play(ctx, { task }) {
    const { config, state } = ctx;
    const screened = await screen(ctx, task);
    if (screened) return { rollouts: [], fate: screened };
    const messages = openingMessages(ctx, task, state.date);
    const { turnTokens: maxTokens, contextTokens } = teacherLimits(config);
    const play = { role: 'teacher', task, messages, temperature: 0, maxTokens, contextTokens };
    const [played] = await playRollouts(ctx, play, 1);
    const rollout = await gradeRollout(ctx, config.grader, task, played as Rollout);
    const flaw = flawOf(rollout, task);
    if (flaw) return { rollouts: [rollout], fate: flaw };
    const { conversation, ...verdict } =
      config.init === 'evidenceSft'
        ? await audit(ctx, task, rollout)
        : { fate: 'kept' as const, conversation: turnsAsMessages(rollout) };
    return { rollouts: [rollout], ...verdict, conversation: conversation && [...messages, ...conversation] };
  },
  score: ({ problem, outcome }) =>
    outcome.rollouts.map((rollout) => teacherReward(rollout, answerReward(rollout, problem.input.task))),
  metrics: (episodes) =>
    Object.fromEntries(
      Object.keys(FATES).map((fate) => [`fate/${fate}`, share(episodes, ({ outcome }) => outcome.fate === fate)]),
    ),
  panels(episode) {
    const { fate, reason, conversation, rollouts } = episode.outcome;
    const items = [
      { label: 'Fate', value: { text: FATES[fate], tone: fate === 'kept' ? ('good' as const) : ('muted' as const) } },
      ...(reason ? [{ label: "The auditor's reason", value: reason }] : []),
    ];
    const before = rollouts[0]?.steps.map(asAsked).join('\n\n') ?? '';
    const after =
      conversation?.flatMap(({ role, content }) => (role === 'assistant' ? content : [])).join('\n\n') ?? before;
    return [
      { kind: 'facts', title: 'As supervised data', items },
      ...episodePanels(episode),
      ...(after === before ? [] : [{ kind: 'diff' as const, title: "The auditor's rewrite", before, after }]),
    ];
  },
};

export const conversationsIn = (episodes: readonly ScoredEpisode[]) =>
  episodesOf<unknown, Taught>(episodes, 'teach').flatMap(({ outcome }) =>
    outcome.conversation ? { messages: outcome.conversation } : [],
  );
