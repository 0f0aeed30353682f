import {
  type Context,
  type Generation,
  type Message,
  type Move,
  playTurns,
  replyOf,
  roomAfter,
  sum,
  type Task,
  withoutTags,
} from '@sparring/core';
import type { SearchEpisode, SearchRollout, SearchStep } from '../../shared/search';
import type { Config } from './config';
import { toolsFor } from './prompts';
import { asResponse, type Caller, type Result, resultsText, runItem } from './tools';
import { type Item, ownTurn, RESPONSE_TAG, readTurn } from './turn';

export interface Step extends SearchStep {
  /** What breaks the format. */
  fault?: string;
  /** Why its call could not be run. */
  error?: string;
  results?: Result[];
  /** The thumbnails of its observation. */
  images?: string[];
}

export interface Rollout extends SearchRollout {
  steps: Step[];
  seconds: number;
}

export interface Play {
  role: string;
  task: Task;
  messages: Message[];
  temperature: number;
  maxTokens: number;
  /** By default the config's. */
  contextTokens?: number;
}

/** A thumbnail of 0.1 megapixels, with the tokens around it. Only the engine knows the exact count. */
const THUMBNAIL_TOKENS = 150;

export const resultsOf = ({ steps }: Pick<Rollout, 'steps'>) => steps.flatMap(({ results = [] }) => results);
/** Turns, and calls with each query, region and page counted. */
export const effortOf = (rollout: Rollout) => ({ turns: rollout.steps.length, calls: resultsOf(rollout).length });

/** Fills in the step's results, and gives the response's text. A failure on our side is an error instead. */
async function callTools(ctx: Context<Config>, caller: Caller, step: Step, items: Item[]) {
  const { itemsPerCall } = ctx.config;
  const run = (item: Item, i: number) => runItem(ctx, caller, item, `${step.generation}/call/${i}`);
  const attempts = await Promise.all(items.slice(0, itemsPerCall).map(run));
  const failed = attempts.find((attempt) => !attempt.ok);
  if (failed) return failed;
  const results = attempts.flatMap((attempt) => (attempt.ok ? [attempt.value] : []));
  const images = results.flatMap(({ images = [] }) => images);
  step.results = results;
  if (items[0]?.tool !== 'visit') step.hits = results.flatMap(({ hits = [] }) => hits);
  if (images.length > 0) step.images = images;
  const dropped = items.length > itemsPerCall && `Only the first ${itemsPerCall} were run.`;
  const value = [resultsText(results), dropped, images.length > 0 && ctx.prompt('compare')]
    .filter(Boolean)
    .join('\n\n');
  return { ok: true as const, value };
}

async function carryOn(ctx: Context<Config>, play: Play, first: Generation, started: number): Promise<Rollout> {
  const { config, prompt } = ctx;
  const { role, task, messages, temperature, maxTokens } = play;
  const { images = [] } = task;
  const offer = { tools: toolsFor(config, task), images: images.length };
  const maxTurns = offer.tools.length > 0 ? config.maxTurns : 0;
  const settings = {
    role,
    messages,
    temperature,
    maxTokens,
    stop: [RESPONSE_TAG],
    contextTokens: play.contextTokens ?? config.contextTokens,
  };
  const seconds = () => (performance.now() - started) / 1000;
  const steps: Step[] = [];
  const knows = (url: string) =>
    steps.some(({ hits = [] }) => hits.some((hit) => hit.url === url)) ||
    (task.question.match(/https?:\/\/[^\s"<>]*[^\s"<>.,;:!?)]/g) ?? ([] as string[])).includes(url);
  let mustAnswer = maxTurns === 0;

  const respond = async (generation: Generation, place: { turn: number }): Promise<Move> => {
    const said = ownTurn(generation);
    const turn = readTurn(said.text, offer, said);
    const step: Step = { generation: generation.id, ...said, action: { kind: 'invalid' }, fault: turn.fault };
    steps.push(step);
    if (turn.kind === 'answer') {
      step.action = { kind: 'answer', answer: turn.answer };
      return { end: 'answered' };
    }
    if (turn.kind === 'call') step.action = { kind: 'tool' };
    if (turn.kind === 'error') step.error = turn.error;
    const { unfinished, truncated } = replyOf(said);
    if (turn.kind === 'none' && (unfinished || (truncated && mustAnswer))) return { end: 'truncated' };
    if (mustAnswer) return { end: turn.kind === 'none' ? 'invalid' : 'turn_limit' };

    let content = turn.kind === 'error' ? asResponse(withoutTags(turn.error)) : prompt('reminder');
    if (turn.kind === 'call') {
      const called = await callTools(
        ctx,
        { role, temperature, images, knows, parent: generation.id },
        step,
        turn.items,
      );
      if (!called.ok) return { end: 'tool_failed', error: called.error };
      content = asResponse(called.value);
    }
    mustAnswer = place.turn >= maxTurns || seconds() > config.answerBySeconds;
    step.observation = mustAnswer ? `${content}\n${prompt('last_turn')}` : content;
    const move = {
      messages: [{ role: 'user' as const, content: step.observation, ...(step.images && { images: step.images }) }],
    };
    if (!step.images) return move;
    const contextTokens =
      Math.min(settings.contextTokens, ctx.contextLength(role)) - step.images.length * THUMBNAIL_TOKENS;
    return (await roomAfter(ctx, { ...settings, contextTokens }, generation, move)) < 1
      ? { end: 'context_limit' }
      : move;
  };

  const { id, ending, error } = await playTurns(ctx, { ...settings, maxTurns: maxTurns + 1 }, first, respond);
  const action = steps.at(-1)?.action;
  return { id, steps, ending, error, answer: action?.kind === 'answer' ? action.answer : null, seconds: seconds() };
}

export async function playRollouts(ctx: Context<Config>, play: Play, count: number): Promise<Rollout[]> {
  const { role, messages, temperature, maxTokens } = play;
  const started = performance.now();
  const firsts = await ctx.generateGroup({
    id: role,
    role,
    count,
    messages,
    temperature,
    maxTokens,
    stop: [RESPONSE_TAG],
  });
  return Promise.all(firsts.map((first) => carryOn(ctx, play, first, started)));
}

export const errorTurns = ({ steps }: Rollout) => sum(steps.map(({ action }) => (action.kind === 'invalid' ? 1 : 0)));

export type Played = SearchEpisode<Rollout>;
