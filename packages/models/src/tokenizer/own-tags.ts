import { type Message, promptPieces, type Span } from '@sparring/core';

/** Tags that prompts ask for, and that some vocabularies have a token for. Captured, so that `split` keeps them. */
export const PROTOCOL_TAG = /(<\/?(?:think|tool_call|tool_response)>)/;

/** In a model's earlier turn: a thought, whose opening tag the template may have written, or a call. */
const OWN_BLOCK = /<(think|tool_call)>[\s\S]*?<\/\1>|^[\s\S]*?\n<\/think>/g;
const TOOL_RESPONSE = /^(\s*<tool_response>)[\s\S]*(<\/tool_response>\s*)$/;

/** Where the template's own words stand in a text that begins with it, filled in. Null for any other text. */
function wordsOf(text: string, pieces: readonly string[]): Span[] | null {
  const spans: Span[] = [];
  for (const [i, piece] of pieces.entries()) {
    const last = i > 0 && i === pieces.length - 1;
    const from = spans.at(-1)?.[1] ?? 0;
    const at = last ? text.lastIndexOf(piece) : text.indexOf(piece, from);
    if (at < from || (i === 0 && at > 0)) return null;
    spans.push([at, at + piece.length]);
  }
  return spans;
}

/**
 * Tells our own words from those that were filled in. A message is matched against the run's prompts, and a tag counts
 * as ours only where a prompt has it, so a document can neither add one nor take one away.
 */
export class OwnWords {
  private readonly prompts: string[][];
  /** Prompts with tags and no slots, which may fill a slot of another. */
  private readonly parts: Set<string>;

  constructor(prompts: readonly string[]) {
    const all = prompts.map(promptPieces);
    this.parts = new Set(
      all.flatMap((pieces) => (pieces.length === 1 ? pieces.filter((p) => PROTOCOL_TAG.test(p)) : [])),
    );
    const size = (pieces: string[]) => pieces.join('').length;
    this.prompts = all.filter((pieces) => pieces.join('').trim()).sort((a, b) => size(b) - size(a));
  }

  /** `afterReply` says that the message answers a turn of the model, as a tool's response does. */
  spansIn({ role, content }: Message, afterReply: boolean): Span[] {
    if (!PROTOCOL_TAG.test(content)) return [];
    if (role === 'assistant')
      return [...content.matchAll(OWN_BLOCK)].map(({ 0: block, index }) => [index, index + block.length]);
    const [, head, tail] = (afterReply && TOOL_RESPONSE.exec(content)) || [];
    if (head && tail)
      return [
        [0, head.length],
        [content.length - tail.length, content.length],
      ];
    for (const pieces of this.prompts) {
      const spans = wordsOf(content, pieces);
      if (!spans) continue;
      const slots = spans.slice(1).map(([start], i): Span => [spans[i]?.[1] ?? 0, start]);
      return [...spans, ...slots.filter((slot) => this.parts.has(content.slice(...slot)))];
    }
    return [];
  }
}
