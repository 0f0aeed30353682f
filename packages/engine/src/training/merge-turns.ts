import type { Generation, PlacedImage } from '@sparring/core';

/** One unbroken sequence of tokens, and where in it each of its generations was sampled. */
export interface Strand {
  tokens: number[];
  images?: PlacedImage[];
  parts: { generation: Generation; start: number }[];
}

function goesOn(strand: Strand, { continues, promptTokens }: Generation): boolean {
  return continues !== undefined && strand.tokens.every((token, t) => token === promptTokens[t]);
}

/**
 * Joins a rollout's turns, so that no prefix is computed twice. A turn whose end-of-turn token was cut off to go on
 * ends its strand, so that this token is trained too.
 */
export function strandsOf(rollout: readonly Generation[]): Strand[] {
  const strands: Strand[] = [];
  for (const generation of [...rollout].sort((a, b) => a.promptTokens.length - b.promptTokens.length)) {
    const open = strands.at(-1);
    const earlier = open && goesOn(open, generation) ? (strands.pop()?.parts ?? []) : [];
    strands.push({
      tokens: generation.promptTokens.concat(generation.tokens),
      ...(generation.promptImages && { images: generation.promptImages }),
      parts: [...earlier, { generation, start: generation.promptTokens.length }],
    });
  }
  return strands;
}

/** One number for every token from `first` on: what `valuesOf` gives where it was sampled, and 0 elsewhere. */
export function spread(
  { tokens, parts }: Strand,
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

/** The places of the sampled tokens. */
export function sampledPlaces({ parts }: Strand): number[] {
  return parts.flatMap(({ generation, start }) => generation.tokens.map((_, t) => start + t));
}

/** The same strand, with its first `length` tokens replaced by another prompt. */
export function withPrompt(strand: Strand, length: number, prompt: Pick<Strand, 'tokens' | 'images'>): Strand {
  const shift = prompt.tokens.length - length;
  const later = (strand.images ?? [])
    .filter(({ at }) => at >= length)
    .map((image) => ({ ...image, at: image.at + shift }));
  const images = [...(prompt.images ?? []), ...later];
  return {
    tokens: [...prompt.tokens, ...strand.tokens.slice(length)],
    ...(images.length > 0 && { images }),
    parts: strand.parts.map((part) => ({ ...part, start: part.start + shift })),
  };
}
