import { type Context, type Generation, inserting, type Move, playTurns, replyOf } from '@sparring/core';
import type { AnswerInput } from '../../shared/answer-game';
import {
  type Action,
  actionTags,
  endedByItself,
  graded,
  limitsFor,
  type SearchOutcome,
  type SearchRollout,
  type SearchStep,
  turnOf,
} from '../../shared/search';
import { hasTool, isAfh, type MashConfig } from './config';
import { askForHelp, helpTag, helpText, LIMIT_WARNING } from './help';
import { messagesOf } from './prompts';

export interface MashInput extends AnswerInput {
  /** The share of the untrained model's closed-book answers that were right, where it was probed. */
  known?: number;
}

/** m: every request counts, also those past the limit. */
export const requestsOf = ({ steps }: Pick<SearchRollout, 'steps'>) =>
  steps.filter(({ action }) => action.kind === 'search').length;

/** With a tool, asking for it is the abstention. Without one, a refusal is. */
export function abstains(rollout: Pick<SearchRollout, 'steps' | 'answer'>, config: MashConfig): boolean {
  if (hasTool(config)) return requestsOf(rollout) > 0;
  const plain = (text: string) => text.toLowerCase().replaceAll('’', "'");
  return config.refusals.some((phrase) => plain(rollout.answer ?? '').includes(plain(phrase)));
}

/** A complete request goes before an answer. */
function read(text: string, ended: boolean, config: MashConfig): Action {
  const [request] = hasTool(config) ? actionTags(text, [helpTag(config)], false) : [];
  const answer = actionTags(text, ['answer'], ended).at(-1);
  const asked = request ?? (hasTool(config) && !answer ? actionTags(text, [helpTag(config)], ended)[0] : undefined);
  if (asked) return { kind: 'search', queries: [asked.content] };
  return answer ? { kind: 'answer', answer: answer.content } : { kind: 'invalid' };
}

/** The baselines that are prompted or fine-tuned answer at once. */
export const openingOf = (config: MashConfig) =>
  config.approach === 'prompting' || isAfh(config) ? '<answer>' : undefined;

/** With `toolOff`, a rollout ends at its first request. */
export async function play(ctx: Context<MashConfig>, input: MashInput, toolOff = false): Promise<SearchOutcome> {
  const { config } = ctx;
  const { temperature, contextTokens, turnTokens: maxTokens, maxTurns: limit } = limitsFor(config, input);
  const stop = [...(hasTool(config) ? [`</${helpTag(config)}>`] : []), '</answer>'];
  const request = { role: 'policy', messages: messagesOf(ctx, input.task), stop, temperature, maxTokens };

  async function continued(first: Generation): Promise<SearchRollout> {
    const steps: SearchStep[] = [];
    async function respond(generation: Generation, { last }: { last: boolean }): Promise<Move> {
      const turn = turnOf(generation, stop);
      const { visible, truncated } = replyOf(turn);
      const action = read(visible, endedByItself(generation), config);
      const step: SearchStep = { generation: generation.id, ...turn, action };
      steps.push(step);
      if (action.kind === 'answer') return { end: 'answered' };
      if (action.kind === 'invalid' && truncated) return { end: 'truncated' };
      // A stray closing tag only spends a turn. No reminder follows it.
      if (action.kind === 'invalid')
        return stop.some((tag) => visible.endsWith(tag)) ? inserting('') : { end: 'invalid' };
      if (last || toolOff) return { end: 'turn_limit' };
      if (requestsOf({ steps }) <= limit) {
        const event = { id: `${generation.id}/search`, parent: generation.id, role: 'policy' };
        const found = await askForHelp(ctx, input.task, { ...event, query: action.queries[0] ?? '' });
        if (!found.ok) return { end: 'tool_failed', error: found.error };
        step.hits = found.value;
      }
      step.observation = step.hits ? helpText(step.hits, config) : LIMIT_WARNING;
      return inserting(step.observation);
    }
    const { id, ending, error } = await playTurns(
      ctx,
      { ...request, contextTokens, maxTurns: limit + 2 },
      first,
      respond,
    );
    const final = steps.at(-1)?.action;
    return { id, steps, ending, error, answer: final?.kind === 'answer' ? final.answer : null };
  }

  const firsts = await ctx.generateGroup({
    ...request,
    id: 'policy',
    count: input.samples,
    opening: openingOf(config),
  });
  const rollouts = await Promise.all(firsts.map(continued));
  return { rollouts: await graded(ctx, input.grader ?? config.grader, input.task, rollouts) };
}
