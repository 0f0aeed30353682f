import type { EventBase, Generation } from '../episode/events';
import { sum } from '../maths/lists';
import type { Message } from '../rows';
import type { Context, GenerateRequest } from './context';

/** Why a rollout ended. The last two are failures on our side. */
export const ENDINGS = [
  'answered',
  'invalid',
  'truncated',
  'turn_limit',
  'context_limit',
  'tool_failed',
  'judge_failed',
] as const;
export type Ending = (typeof ENDINGS)[number];

/** What the environment makes of a turn: the end, or what the next turn follows. */
export type Move = { end: Ending; error?: string } | { messages: Message[]; opening?: string };

/** Text put inside the assistant's turn. It is masked, like every token that was not sampled. */
export function inserting(text: string, opening?: string): Move {
  return { messages: [{ role: 'user', content: text, inline: true }], opening };
}

export interface TurnSettings extends Omit<GenerateRequest, keyof EventBase | 'continues'> {
  /** Generations at most. */
  maxTurns: number;
  /** Prompt, sampled and inserted tokens together. The model's own context length is a limit too. */
  contextTokens?: number;
}

export interface Turns {
  /** The id of its first generation. The later ones are `<id>/2`, `<id>/3`, … */
  id: string;
  generations: Generation[];
  ending: Ending;
  error?: string;
}

type TurnContext = Pick<Context, 'generate' | 'countTokens' | 'contextLength'>;

/** Chat templates wrap each message in a few tokens. */
const TOKENS_PER_MESSAGE = 16;

/** How many tokens a turn that follows `previous` and `move` may sample. Under 1, the context is full. */
export async function roomAfter(
  ctx: TurnContext,
  { role, maxTokens, contextTokens = Infinity }: Pick<TurnSettings, 'role' | 'maxTokens' | 'contextTokens'>,
  { usage }: Generation,
  { messages, opening = '' }: Extract<Move, { messages: unknown }>,
): Promise<number> {
  const text = await ctx.countTokens(role, messages.map(({ content }) => content).join('') + opening);
  const wrapping = sum(messages.map(({ inline }) => (inline ? 0 : TOKENS_PER_MESSAGE)));
  return Math.min(
    maxTokens,
    Math.min(contextTokens, ctx.contextLength(role)) - usage.prompt - usage.sampled - text - wrapping,
  );
}

/**
 * Carries a rollout on from its first generation, token for token, until `respond` ends it or a limit does.
 * `turn` counts from 1, and `last` says that no turn can follow, so that no tool need be called.
 */
export async function playTurns(
  ctx: TurnContext,
  { maxTurns, contextTokens, ...request }: TurnSettings,
  first: Generation,
  respond: (generation: Generation, place: { turn: number; last: boolean }) => Move | Promise<Move>,
): Promise<Turns> {
  const generations = [first];
  const ended = (ending: Ending, error?: string): Turns => ({ id: first.id, generations, ending, error });
  for (let previous = first; ; generations.push(previous)) {
    const turn = generations.length;
    const move = await respond(previous, { turn, last: turn >= maxTurns });
    if ('end' in move) return ended(move.end, move.error);
    if (turn >= maxTurns) return ended('turn_limit');
    const maxTokens = await roomAfter(ctx, { ...request, contextTokens }, previous, move);
    if (maxTokens < 1) return ended('context_limit');
    const { messages, opening } = move;
    const id = `${first.id}/${turn + 1}`;
    previous = await ctx.generate({
      ...request,
      id,
      parent: first.id,
      continues: previous,
      messages,
      opening,
      maxTokens,
    });
  }
}

/** Makes untrusted text unable to open or close a tag of any protocol. It keeps its length, and so its offsets. */
export function withoutTags(text: string): string {
  return text.replace(/<(?=\s*\/?\s*[\p{L}|_])/gu, '‹');
}
