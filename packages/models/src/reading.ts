import { type Reading, readThoughts, stopEnd } from '@sparring/core';
import type { Sample } from './tinker/types';
import type { ChatTokenizer } from './tokenizer/chat-tokenizer';

/** What is known of a turn before it is sampled. */
export interface TurnContext {
  /** What the generation's text begins with. */
  forced: string;
  excused: boolean;
  /** It goes on from a generation that ended inside a thought. */
  inThought?: boolean;
  stop?: readonly string[];
  actsInThought?: boolean;
}

export interface ReadSample extends Sample {
  text: string;
  offsets: number[];
  reading: Reading;
  /** A stop string ended it. */
  atStopString: boolean;
}

const MARKER = /<\/?think>|<\|(?:channel|message|start|end)\|>/g;

/**
 * The text with the markers that were only spelt out made harmless, where the model has tokens for them: a thought that
 * quotes "</think>" from a document goes on. A model that never uses the token is taken at its word.
 */
function withRealMarkers(tokenizer: ChatTokenizer, sample: Omit<ReadSample, 'reading' | 'atStopString'>): string {
  const { text, tokens, offsets, stop } = sample;
  const forced = offsets[0] ?? text.length;
  const real = new Set(offsets.filter((_, t) => tokenizer.isControl(tokens[t] ?? -1)));
  const markers = [...text.matchAll(MARKER)].filter(({ 0: marker }) => tokenizer.controlId(marker) !== undefined);
  const isReal = (at: number) => at < forced || real.has(at);
  const uses = (marker: string) => markers.some((each) => each[0] === marker && isReal(each.index));
  const byTokens = uses('</think>') || (uses('<think>') && stop === 'length');
  const spelt = new Set(
    markers.filter((each) => !isReal(each.index) && (byTokens || each[0][1] === '|')).map((each) => each.index),
  );
  return spelt.size === 0
    ? text
    : text.replace(MARKER, (marker, at) => (spelt.has(at) ? `‹${marker.slice(1)}` : marker));
}

/**
 * Decodes a sample, cuts it after the token that completes its first stop string outside a thought, and finds its
 * thoughts. What is kept is a prefix of the sampled ids, so it trains exactly as it was sampled.
 */
export function readSample(tokenizer: ChatTokenizer, sample: Sample, turn: TurnContext): ReadSample {
  const { forced, excused, inThought, stop = [], actsInThought } = turn;
  const decoded = ({ tokens, logprobs, stop }: Sample) => {
    const { text, offsets } = tokenizer.decode(tokens);
    const whole = { tokens, logprobs, stop, text: forced + text, offsets: offsets.map((at) => at + forced.length) };
    return { whole, marked: withRealMarkers(tokenizer, whole) };
  };
  let { whole, marked } = decoded(sample);
  const asides = stop.length === 0 || actsInThought ? [] : readThoughts(marked, { inThought, causal: true }).asides;
  const end = stopEnd(whole.text, stop, asides, forced.length);
  if (end !== null) {
    const kept = whole.offsets.findLastIndex((at) => at < end) + 1;
    const [tokens, logprobs] = [sample.tokens.slice(0, kept), sample.logprobs.slice(0, kept)];
    ({ whole, marked } = decoded({ tokens, logprobs, stop: 'stop' }));
  }
  const reading = { ...readThoughts(marked, { inThought }), ...(excused && { excused }) };
  return { ...whole, reading, atStopString: end !== null };
}
