import type { PromptImage } from './types';

export type Piece = { tokens: number[] } | { image: PromptImage };

/** Text and images in their order, as the chunks of a prompt carry them. */
export function piecesOf(tokens: readonly number[], images: readonly PromptImage[] = []): Piece[] {
  const ends = [0, ...images.map(({ at, length }) => at + length)];
  return ends.flatMap((start, i): Piece[] => {
    const image = images[i];
    const text = tokens.slice(start, image?.at);
    return [...(text.length > 0 ? [{ tokens: text }] : []), ...(image ? [{ image }] : [])];
  });
}
