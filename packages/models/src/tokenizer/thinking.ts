import { splitThought } from '@sparring/core';

/**
 * How a model comes to think: not by itself, in a block that it opens, in one that its template opens, not at all
 * since the prompt holds an empty block, or in harmony's analysis channel.
 */
export type WayOfThinking = 'none' | 'model' | 'template' | 'off' | 'harmony';

export interface Thinking {
  way: WayOfThinking;
  /** What the template writes to open a thought. */
  opens: string;
  /** What must follow the template's last words for the reply to begin at once. */
  skips: string;
}

export const HARMONY = {
  analysis: '<|channel|>analysis<|message|>',
  final: '<|channel|>final<|message|>',
  next: '<|end|><|start|>assistant',
};
/** As an opening, this asks for the reply with no thought before it. */
export const NO_THOUGHT = '<think></think>';

/** An opening that forces nothing which a thinking model would not do anyway. */
const LEFT_TO_MODEL = /^\s*(?:<think>\s*)?$/;

interface Evidence {
  /** A chat as the template renders it, up to where the assistant goes on. */
  prompt: string;
  /** Whether the model's own template and tokens speak of thinking. */
  knowsThinking: boolean;
  /** The spec's switch. */
  thinking?: boolean;
}

export function thinkingOf({ prompt, knowsThinking, thinking }: Evidence): Thinking {
  const opens = /<think>\s*$/.exec(prompt)?.[0] ?? '';
  const harmony = prompt.endsWith('<|start|>assistant');
  const skips = harmony ? HARMONY.final : opens && '\n</think>\n\n';
  if (/<think>\s*<\/think>\s*$/.test(prompt)) return { way: 'off', opens, skips };
  if (!skips && !knowsThinking) return { way: 'none', opens, skips };
  // A template with no switch of its own is switched off by ending the thought for the model.
  if (thinking === false) return { way: 'off', opens, skips: skips || '<think>\n\n</think>\n\n' };
  return { way: harmony ? 'harmony' : opens ? 'template' : 'model', opens, skips };
}

export interface TurnStart {
  /** The template's own words, added to the prompt before `opening`. */
  added: string;
  /** Added to the prompt. */
  opening: string;
  /** What the generation's text begins with. */
  forced: string;
  /** The model gets no turn to think. */
  excused: boolean;
}

/** Fits a method's opening, which marks thoughts as `<think>`, to the model's own way of thinking. */
export function turnStart({ way, opens, skips }: Thinking, opening: string): TurnStart {
  if (way === 'none' || way === 'model') return { added: '', opening, forced: opening, excused: false };
  const reply = opening.replace(/^\s*<think>\s*(?:<\/think>\s*|$)/, '');
  const direct = { added: skips, opening: reply, forced: reply, excused: true };
  if (way === 'off') return direct;
  if (LEFT_TO_MODEL.test(opening)) return { added: '', opening: '', forced: opens, excused: false };
  const inThought = way === 'template' && reply === opening && /^\s*<think>\s*/.exec(opening);
  if (!inThought) return direct;
  const rest = opening.slice(inThought[0].length);
  return { added: '', opening: rest, forced: opens + rest, excused: false };
}

/**
 * A reply to fine-tune on, as the model itself would write it at the start of a turn. The odd places hold the
 * template's own words, and the even places text.
 */
export function inOwnWay({ way, skips }: Thinking, opening: string, written: string): string[] {
  if (way === 'none' || way === 'model' || !LEFT_TO_MODEL.test(opening)) return [written];
  const reply = opening + written;
  const end = /^\s*<(think|thinking)>[\s\S]*?<\/\1>\s*/.exec(reply)?.[0].length ?? 0;
  const [{ thought }, visible] = [splitThought(reply.slice(0, end)), reply.slice(end)];
  if (way === 'off') return [visible];
  if (!thought) return ['', skips, visible];
  return way === 'harmony'
    ? ['', HARMONY.analysis, thought, HARMONY.next + HARMONY.final, visible]
    : [thought, skips, visible];
}
