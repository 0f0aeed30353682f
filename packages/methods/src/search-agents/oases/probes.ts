import { type Context, type Grade, lastTag, type Readable, replyOf, type Task } from '@sparring/core';
import { gradeResponse } from '@sparring/graders';
import { blocksOf, hasFailed, type SearchEpisode, type SearchRollout, searchesOf } from '../../shared/search';
import { type OasesConfig, trainsProbes } from './config';
import { probePrompt, statesOf } from './protocol';

export interface Probe {
  generation: string;
  /** Its visible reply without the eval tags, well formed or not. */
  answer: string;
  wellFormed: boolean;
  /** It was cut off before its answer was complete. */
  truncated?: boolean;
  grade?: Grade;
}

export interface ProbedRollout extends SearchRollout {
  /** By state, from 0 to the number of searches; then by sample. Empty where no probe was needed. */
  probes: Probe[][];
}
export type OasesEpisode = SearchEpisode<ProbedRollout>;

export function readProbe(generation: Readable, opening: string): Pick<Probe, 'answer' | 'wellFormed' | 'truncated'> {
  const { visible, truncated, unfinished } = replyOf(generation);
  const reply = visible.startsWith(opening) ? visible.slice(opening.length) : visible;
  if (truncated && !lastTag(reply, 'eval')) return { answer: '', wellFormed: false, truncated };
  const wellFormed = !unfinished && blocksOf(reply, ['eval'])?.length === 1;
  return { answer: reply.replace(/< ?\/? ?eval ?>/gi, ' ').trim(), wellFormed };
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
    const probes = generations.map(async (generation): Promise<Probe> => {
      const { id } = generation;
      const read = readProbe(generation, prompt.opening);
      if (read.truncated) return { generation: id, ...read };
      const request = { id: `${id}/grade`, parent: id, task, response: read.answer };
      return { generation: id, ...read, grade: grader && (await gradeResponse(ctx, { ...request, grader })) };
    });
    return Promise.all(probes);
  };
  return { ...rollout, probes: await Promise.all(statesOf(rollout, config.probeContext).map(ofState)) };
}
