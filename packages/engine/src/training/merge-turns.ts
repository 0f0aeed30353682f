import type { Generation, PlacedImage } from '@sparring/core';

/** One unbroken sequence of tokens, and where in it each of its generations was sampled. */
export interface TokenSequence {
  tokens: number[];
  images?: PlacedImage[];
  parts: { generation: Generation; start: number }[];
}

function goesOn(sequence: TokenSequence, { continues, promptTokens }: Generation): boolean {
  return continues !== undefined && sequence.tokens.every((token, t) => token === promptTokens[t]);
}

/**
 * Joins a rollout's turns, so that no prefix is computed twice. A turn whose end-of-turn token was cut off to go on
 * ends its sequence, so that this token is trained too.
 */
export function mergeTurns(rollout: readonly Generation[]): TokenSequence[] {
  const sequences: TokenSequence[] = [];
  for (const generation of [...rollout].sort((a, b) => a.promptTokens.length - b.promptTokens.length)) {
    const open = sequences.at(-1);
    const earlier = open && goesOn(open, generation) ? (sequences.pop()?.parts ?? []) : [];
    sequences.push({
      tokens: generation.promptTokens.concat(generation.tokens),
      ...(generation.promptImages && { images: generation.promptImages }),
      parts: [...earlier, { generation, start: generation.promptTokens.length }],
    });
  }
  return sequences;
}

/** One number for every token from `first` on: what `valuesOf` gives where it was sampled, and 0 elsewhere. */
export function spread(
  { tokens, parts }: TokenSequence,
  first: number,
  valuesOf: (generation: Generation) => readonly number[],
): number[] {
  const all = new Array<number>(tokens.length - first).fill(0);
  for (const { generation, start } of parts) {
    const values = valuesOf(generation);
    for (let t = 0; t < values.length; t++) all[start - first + t] = values[t] as number;
  }
  return all;
}

/** The positions of the sampled tokens. */
export function sampledPositions({ parts }: TokenSequence): number[] {
  return parts.flatMap(({ generation, start }) => generation.tokens.map((_, t) => start + t));
}

/** The same sequence, with its first `length` tokens replaced by another prompt. */
export function withPrompt(
  sequence: TokenSequence,
  length: number,
  prompt: Pick<TokenSequence, 'tokens' | 'images'>,
): TokenSequence {
  const shift = prompt.tokens.length - length;
  const later = (sequence.images ?? [])
    .filter(({ at }) => at >= length)
    .map((image) => ({ ...image, at: image.at + shift }));
  const images = [...(prompt.images ?? []), ...later];
  return {
    tokens: [...prompt.tokens, ...sequence.tokens.slice(length)],
    ...(images.length > 0 && { images }),
    parts: sequence.parts.map((part) => ({ ...part, start: part.start + shift })),
  };
}
