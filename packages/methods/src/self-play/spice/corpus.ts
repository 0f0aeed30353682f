import { type DataSource, type KeyedRow, type Passage, UserError } from '@sparring/core';

/** The next documents of the corpus, passing over those from other sources than the wanted ones. */
export async function drawPassages(
  corpus: DataSource<Passage>,
  count: number,
  sources: readonly string[],
): Promise<KeyedRow<Passage>[]> {
  if (sources.length === 0) return corpus.draw(count);
  const found: KeyedRow<Passage>[] = [];
  const others = new Set<string>();
  // Twice the corpus holds a whole epoch, wherever the cursor stands.
  for (let drawn = 0; found.length < count; drawn += count) {
    if (found.length === 0 && drawn >= 2 * corpus.size) {
      const present = [...others].sort().slice(0, 10).join(', ') || 'none';
      throw new UserError(
        `No document has the source ${sources.join(' or ')}. Change config.sources; the corpus has these: ${present}.`,
      );
    }
    for (const keyed of await corpus.draw(count)) {
      const { source } = keyed.row;
      if (source && sources.includes(source)) found.push(keyed);
      else if (source) others.add(source);
    }
  }
  return found.slice(0, count);
}

export function passageTitle({ title, text }: Passage): string {
  return title.trim() || sliceText(text.trim(), 0, 80);
}

/** A slice that does not keep half of a character at either end. */
export function sliceText(text: string, start: number, end: number): string {
  return text.slice(start, end).replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, '');
}
