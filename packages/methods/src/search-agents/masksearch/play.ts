import { type Context, range } from '@sparring/core';
import type { AnswerInput } from '../../shared/answer-game';
import { graded, hitLines, playQuestion, retrieve, type SearchOutcome } from '../../shared/search';
import type { MasksearchConfig } from './config';
import { protocolOf, taskText } from './protocol';
import { teamRollout } from './team';

async function oneShotRag(ctx: Context<MasksearchConfig>, input: AnswerInput): Promise<SearchOutcome> {
  const { topK, observationTokens: maxTokens } = ctx.config;
  const found = await retrieve(ctx, { id: 'search', role: 'policy', queries: [input.task.question], topK, maxTokens });
  if (!found.ok) throw new Error(`The search failed: ${found.error}`);
  const content = ctx.prompt('rag_once', { passages: hitLines(found.value), task: taskText(ctx, input.task) });
  const protocol = {
    role: 'policy',
    messages: [{ role: 'user' as const, content, images: input.task.images }],
    opening: '<answer>',
  };
  return playQuestion({ ...ctx, config: { ...ctx.config, maxTurns: 0 } }, input, protocol);
}

/** An evaluation answers as the recipe's mode says. */
export async function playAnswer(ctx: Context<MasksearchConfig>, input: AnswerInput): Promise<SearchOutcome> {
  const { task, samples, temperature, grader = ctx.config.grader } = input;
  if (ctx.config.mode === 'rag_once') return oneShotRag(ctx, input);
  if (ctx.config.mode === 'agent') return playQuestion(ctx, input, protocolOf(ctx, task));
  const writing = { ...ctx, config: { ...ctx.config, temperature } };
  const rollouts = await Promise.all(range(samples).map((i) => teamRollout(writing, task, `team/${i}`)));
  return { rollouts: await graded(ctx, grader, task, rollouts) };
}
