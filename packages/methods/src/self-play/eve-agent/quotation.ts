import type { Hit, Span } from '@sparring/core';

export interface Quotation {
  hit: Hit;
  span: Span;
}

/** Models add, drop and restyle quotation marks, so each counts as a space. */
const GAP = /^[\s"'`´‘’‚‛“”„‟«»‹›′″ʼ「」『』＂＇]/u;
const INVISIBLE = /[\u00ad\u200b\u2060\ufeff]/gu;
const DASH = /[‐-―−]/gu;
const WORD_END = /[\p{L}\p{N}]\p{M}*$/u;
const WORD_START = /^[\p{L}\p{N}]/u;
/** These scripts put no space between words. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}]/u;
/** What a writer puts around a quotation: Markdown, an ellipsis, a closing full stop. */
const FRAME = /^(?:[>*_]|\.{3})+|[*_.。]+$/g;

const meetInWord = (before: string, after: string) =>
  WORD_END.test(before) && WORD_START.test(after) && !UNSPACED.test(before.slice(-1) + after.slice(0, 1));

/** A text without its typography, and with spaces only between words. `places` say where each character came from. */
function fold(text: string): { folded: string; places: Span[] } {
  const pieces: string[] = [];
  const places: Span[] = [];
  let gap = false;
  for (const { 0: piece, index } of text.matchAll(/\P{M}\p{M}*|\p{M}+/gu)) {
    const plain = piece.replace(INVISIBLE, '').normalize('NFKC').toLowerCase().replace(DASH, '-');
    if (!plain) continue;
    if (GAP.test(piece)) gap = true;
    else {
      const spaced = gap && meetInWord(pieces.at(-1) ?? '', plain) ? ` ${plain}` : plain;
      pieces.push(spaced);
      places.push(...Array<Span>(spaced.length).fill([index, index + piece.length]));
      gap = false;
    }
  }
  return { folded: pieces.join(''), places };
}

/** Where `wanted` stands in whole words, since "in 201" does not quote "in 2019". */
function placeOf(text: string, wanted: string): Span | null {
  if (!wanted) return null;
  const { folded, places } = fold(text);
  const splitsWord = (at: number) => meetInWord(folded.slice(Math.max(0, at - 4), at), folded.slice(at, at + 2));
  for (let at = folded.indexOf(wanted); at >= 0; at = folded.indexOf(wanted, at + 1)) {
    const end = at + wanted.length;
    if (!splitsWord(at) && !splitsWord(end)) return [places[at]?.[0] ?? 0, places[end - 1]?.[1] ?? 0];
  }
  return null;
}

/** Takes off the label under which a passage of this title was shown. */
function withoutLabel(folded: string, title: string): string {
  const [label = ''] = /^(?:doc ?\d+)?\(title:|^passage\(/.exec(folded) ?? [];
  const named = `${label}${fold(title).folded})`;
  return label && folded.startsWith(named) ? folded.slice(named.length).replace(/^:/, '') : folded;
}

/** Finds a quotation whatever its typography, and gives its place in the text as it is. Every word must be there. */
export function findQuotation(text: string, quotation: string, title = ''): Span | null {
  const wanted = withoutLabel(fold(quotation).folded, title);
  return placeOf(text, wanted) ?? placeOf(text, wanted.replace(FRAME, ''));
}

/**
 * Evidence that quotes a passage becomes the passage's own words. What the check forgives can then neither pad it nor
 * point at the answer.
 */
export function quotedFrom(hits: readonly Hit[], written: string): { evidence: string; found: Quotation | null } {
  for (const hit of hits) {
    const span = findQuotation(hit.text, written, hit.title);
    if (!span) continue;
    const exact = hit.text.includes(written.replace(/\s+/g, ' '));
    return { evidence: exact ? written : hit.text.slice(...span), found: { hit, span } };
  }
  return { evidence: written, found: null };
}
