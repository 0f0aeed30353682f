import { type Generation, type Readable, readingOf, replyOf, stopEnd } from '@sparring/core';

type Spoken = Readable & Pick<Generation, 'tokens' | 'stop'>;

/** What is kept of a turn in a rollout. `replyOf` reads it. Episodes of earlier releases have only the text. */
export interface Turn extends Pick<Generation, 'reading'> {
  /** The generation's text, thoughts included, up to the end of its stop string. */
  text: string;
  stop?: Generation['stop'];
}

/** Earlier releases stored a chat endpoint's reply without its stop string, and such episodes are played again to regrade them. */
function lostStop({ text, reading, tokens, stop }: Spoken, stops: readonly string[]): string {
  if (reading || tokens.length > 0 || stop === 'length') return '';
  const openedAt = (closing: string) => (closing.startsWith('</') ? text.lastIndexOf(closing.replace('</', '<')) : -1);
  return stops.filter((each) => openedAt(each) >= 0).sort((a, b) => openedAt(b) - openedAt(a))[0] ?? '';
}

/** A token may run past the stop string, so the text is cut there. */
export function turnOf(generation: Spoken, stops: readonly string[], actsInThought = false): Turn {
  const { text, stop, offsets = [] } = generation;
  const reading = readingOf(generation);
  const end = stopEnd(text, stops, actsInThought ? [] : reading.asides, offsets[0]);
  return { text: end === null ? text + lostStop(generation, stops) : text.slice(0, end), reading, stop };
}

/** Whether a closing tag may be missing. Episodes of earlier releases were played without that, and must replay as they went. */
export const endedByItself = (generation: Readable) => Boolean(generation.reading) && !replyOf(generation).truncated;

/** A turn to show or to fine-tune on, with its thought in `<think></think>` whichever way the model thinks. */
export const taggedText = (turn: Turn) => replyOf(turn).tagged;

/** A turn to the letter, except that harmony's channels become `<think></think>`. */
export const asWritten = (turn: Turn) => (turn.text.includes('<|channel|>') ? taggedText(turn) : turn.text);
