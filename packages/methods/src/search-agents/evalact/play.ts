import {
  type Context,
  type Generation,
  inserting,
  type Message,
  type Move,
  playTurns,
  replyOf,
  type Settings,
  type Task,
} from '@sparring/core';
import { type AnswerInput, questionText } from '../../shared/answer-game';
import {
  graded,
  hitLines,
  limitsFor,
  retrieve,
  type SearchOutcome,
  type SearchRollout,
  type SearchStep,
  searchesOf,
  toolResponse,
  turnOf,
} from '../../shared/search';
import { teacherLimits } from '../../shared/search/tool-turns';
import { type Call, FAULTS, type Fault, layoutFault, orderFault, readCall } from './calls';
import type { EvalactConfig } from './config';
import { tierOf } from './pcar';

export interface RatedStep extends SearchStep {
  /** Of the search before it. */
  rating?: { assessment: string; score: number };
  /** The rule of the gate that the turn broke. */
  fault?: Fault;
}
export interface RatedRollout extends SearchRollout {
  steps: RatedStep[];
}

export interface Player {
  role: string;
  /** Turns that cannot be carried out and may be tried again. Past these, one ends the rollout. */
  retries: number;
}

const STOPS = ['</tool_call>', '</answer>'];

export function promptOf({ config, prompt }: Settings<EvalactConfig>, task: Task): Message[] {
  const content = prompt(config.evaluateAction ? 'evaluating' : 'searching', { question: questionText(task) });
  return [{ role: 'user', content, images: task.images }];
}

/** The tool's reply that ends the segment of search number `searches`. */
export function segmentEnd({ config, prompt }: Settings<EvalactConfig>, text: string, searches: number): string {
  return toolResponse(searches >= config.maxTurns ? `${text}\n${prompt('budget')}` : text);
}

export const hintFor = ({ config, prompt }: Settings<EvalactConfig>, score: number) =>
  prompt(tierOf(score, config), { score });

function actionOf(call: Call): SearchStep['action'] {
  if (call.kind === 'search') return { kind: 'search', queries: [call.query] };
  if (call.kind === 'answer') return call;
  return { kind: call.kind === 'evaluate' ? 'tool' : 'invalid' };
}

function limitsOf(config: EvalactConfig, { role }: Player, input: AnswerInput): EvalactConfig {
  return limitsFor(role === 'teacher' ? teacherLimits(config) : config, input);
}

async function continueRollout(
  ctx: Context<EvalactConfig>,
  { role, retries }: Player,
  limits: EvalactConfig,
  first: Generation,
): Promise<RatedRollout> {
  const { evaluateAction, topK, observationTokens } = limits;
  const steps: RatedStep[] = [];
  let [owed, refused] = [false, 0];

  async function respond(generation: Generation): Promise<Move> {
    const turn = turnOf(generation, STOPS);
    const said = replyOf(turn);
    const call = readCall(said, evaluateAction);
    const blocking = orderFault(call, owed);
    const fault = blocking ?? layoutFault(said, call);
    const action = actionOf(blocking === 'stray_evaluate' ? { kind: 'fault', fault: blocking } : call);
    const step: RatedStep = { generation: generation.id, ...turn, action, fault };
    steps.push(step);
    const reply = (observation: string) => {
      step.observation = observation;
      return inserting(observation);
    };
    // An error would land inside the open thought.
    if (call.kind === 'fault' && said.unfinished) return { end: 'truncated' };
    if (blocking && refused++ < retries) return reply(toolResponse(ctx.prompt('error', { reason: FAULTS[blocking] })));
    if (call.kind === 'answer') return { end: 'answered' };
    if (call.kind === 'fault') return { end: said.truncated ? 'truncated' : 'invalid' };
    if (blocking) return { end: 'invalid' };
    const searches = searchesOf({ steps }).length;
    if (call.kind === 'evaluate') {
      step.rating = { assessment: call.assessment, score: call.score };
      owed = false;
      return reply(segmentEnd(ctx, hintFor(ctx, call.score), searches));
    }
    if (searches >= limits.maxTurns) return { end: 'turn_limit' };
    const event = { id: `${generation.id}/search`, parent: generation.id };
    const found = await retrieve(ctx, { ...event, role, queries: [call.query], topK, maxTokens: observationTokens });
    if (!found.ok) return { end: 'tool_failed', error: found.error };
    step.hits = found.value;
    owed = evaluateAction;
    const passages = hitLines(found.value);
    return reply(owed ? toolResponse(passages) : segmentEnd(ctx, passages, searches + 1));
  }

  const { temperature, contextTokens, turnTokens: maxTokens } = limits;
  const maxTurns = 2 * limits.maxTurns + 1 + retries;
  const settings = {
    role,
    messages: [],
    stop: STOPS,
    temperature,
    contextTokens,
    maxTokens,
    maxTurns,
    keepThinking: true,
  };
  const { id, ending, error } = await playTurns(ctx, settings, first, respond);
  const last = steps.at(-1)?.action;
  return { id, steps, ending, error, answer: last?.kind === 'answer' ? last.answer : null };
}

export async function play(
  ctx: Context<EvalactConfig>,
  player: Player,
  input: AnswerInput,
): Promise<SearchOutcome<RatedRollout>> {
  const { role } = player;
  const limits = limitsOf(ctx.config, player, input);
  const { temperature, turnTokens: maxTokens } = limits;
  const request = { id: role, role, count: input.samples, messages: promptOf(ctx, input.task), stop: STOPS };
  const firsts = await ctx.generateGroup({ ...request, temperature, maxTokens, keepThinking: true });
  const rollouts = await Promise.all(firsts.map((first) => continueRollout(ctx, player, limits, first)));
  return { rollouts: await graded(ctx, input.grader ?? ctx.config.grader, input.task, rollouts) };
}
