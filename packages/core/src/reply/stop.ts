import { endsWithNamedTag } from './tags';
import type { Aside } from './thought';

/**
 * Just past the first stop string that ends a turn: one that begins at `from` or later, outside the asides, and is not
 * a tag that a sentence only names. Null where there is none.
 */
export function stopEnd(text: string, stops: readonly string[], asides: readonly Aside[], from = 0): number | null {
  const ends = stops.filter(Boolean).flatMap((stop) => {
    for (let at = text.indexOf(stop, from); at >= 0; at = text.indexOf(stop, at + 1)) {
      const end = at + stop.length;
      // A stop string may be the very marker that closes a thought.
      const inside = asides.some(
        ({ span, words }) => at >= span[0] && at < span[1] && !(at === words?.[1] && stop.trim()),
      );
      if (!inside && !endsWithNamedTag(text.slice(0, end))) return end;
    }
    return [];
  });
  return ends.length > 0 ? Math.min(...ends) : null;
}
