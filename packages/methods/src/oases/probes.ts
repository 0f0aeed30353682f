import type { Context, Grade, Task } from '@sparring/core';
import { gradeResponse } from '@sparring/graders';
import { blocksOf, hasFailed, type SearchEpisode, type SearchRollout, searchesOf } from '../search';
import { type OasesConfig, trainsProbes } from './config';
import { probePrompt, statesOf } from './protocol';

export interface Probe {
  generation: string;
  /** Its text without the eval tags, well formed or not. */
  answer: string;
  wellFormed: boolean;
  grade?: Grade;
}

export interface ProbedRollout extends SearchRollout {
  /** By state, from 0 to the number of searches; then by sample. Empty where no probe was needed. */
  probes: Probe[][];
}
export type OasesEpisode = SearchEpisode<ProbedRollout>;

export function readProbe(text: string, opening: string): Pick<Probe, 'answer' | 'wellFormed'> {
  const reply = text.startsWith(opening) ? text.slice(opening.length) : text;
  return { answer: reply.replace(/<\/?eval>/g, ' ').trim(), wellFormed: blocksOf(reply, ['eval'])?.length === 1 };
}

const PIECES_A_HALF = 8;

/** Keeps the first and the last searches. The instructions and the question are not part of a state, so they stay. */
export async function withoutMiddle(ctx: Pick<Context, 'countTokens' | 'segments'>, state: string, tokens: number) {
  if ((await ctx.countTokens('evaluator', state)) <= tokens) return state;
  const half = Math.min(PIECES_A_HALF, Math.floor(tokens / 2));
  const pieces = await ctx.segments('evaluator', state, Math.floor(tokens / (2 * half)));
  return `${pieces.slice(0, half).join('')} … ${pieces.slice(half).slice(-half).join('')}`;
}

/** Answers the question from every state of a finished rollout. Nothing of this goes back into the rollout. */
export async function probed(ctx: Context<OasesConfig>, task: Task, rollout: SearchRollout): Promise<ProbedRollout> {
  const { config } = ctx;
  const { grader } = config;
  if (hasFailed(rollout) || (config.alpha === 0 && !trainsProbes(config))) return { ...rollout, probes: [] };
  const ofState = async (state: string, t: number) => {
    const prompt = probePrompt(ctx, task, await withoutMiddle(ctx, state, config.probeStateTokens));
    const generations = await ctx.generateGroup({
      ...prompt,
      id: `${rollout.id}/probe${t}`,
      parent: searchesOf(rollout)[t - 1]?.generation ?? rollout.id,
      role: 'evaluator',
      count: config.probeSamples,
      temperature: config.temperature,
      maxTokens: config.probeTokens,
    });
    const probes = generations.map(async ({ id, text }): Promise<Probe> => {
      const read = readProbe(text, prompt.opening);
      const request = { id: `${id}/grade`, parent: id, task, response: read.answer };
      return { generation: id, ...read, grade: grader && (await gradeResponse(ctx, { ...request, grader })) };
    });
    return Promise.all(probes);
  };
  return { ...rollout, probes: await Promise.all(statesOf(rollout, config.probeContext).map(ofState)) };
}
