import { sharedWords } from './open-qa';

/** Scripts written without spaces, where each character counts as a word. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]\p{M}*/gu;
/** Punctuation that changes a number or a name: the sign in -5, the marks in 3.5 and 1/2, the tail of C++ and C#. */
const MEANINGFUL = /(?<![\p{L}\p{N}])-(?=\d)|(?<=\d)[./:-](?=\d)|(?<=\b\p{L})(?:\+\+?|#)(?![\p{L}\p{N}])/u;
const PUNCTUATION = new RegExp(`(${MEANINGFUL.source})|([.,'’ʼ])|[\\p{P}\\p{S}]`, 'gu');

/** Lower case, without punctuation, Latin accents or English articles. Text made of nothing else is kept. */
export function normalizeText(text: string): string {
  const folded = text
    .normalize('NFKD')
    .replace(/(?<=\p{sc=Latin})\p{M}+|\p{Cf}/gu, '')
    .normalize('NFC')
    .toLowerCase()
    .replace(/ß/g, 'ss')
    .replace(/[−–]/g, '-');
  const plain = folded.replace(PUNCTUATION, (mark: string, kept?: string, joining?: string, at = 0) => {
    if (kept) return kept;
    const thousands = /^\d,\d{3}(?!\d)/.test(folded.slice(Math.max(0, at - 1), at + 5));
    return joining && (mark !== ',' || thousands) ? '' : ' ';
  });
  const squeeze = (words: string) => words.replace(/\s+/g, ' ').trim();
  // A last "a" is a name, as in "vitamin A".
  return squeeze(squeeze(plain).replace(/(?<!\S)(?:a|an|the) /g, '')) || squeeze(folded);
}

function tokens(text: string): string[] {
  return normalizeText(text).replace(UNSPACED, ' $& ').split(' ').filter(Boolean);
}

export function exactMatch(gold: string, answer: string): boolean {
  const expected = tokens(gold).join(' ');
  return expected !== '' && expected === tokens(answer).join(' ');
}

/** The harmonic mean of word precision and recall, from 0 to 1. */
export function tokenF1(gold: string, answer: string): number {
  const [expected, given] = [tokens(gold), tokens(answer)];
  const shared = sharedWords(expected, given);
  return shared === 0 ? 0 : (2 * shared) / (expected.length + given.length);
}

/** Whether the gold occurs in the answer as whole words, so that "art" is not found in "Sparta". */
export function coverMatch(gold: string, answer: string): boolean {
  const expected = tokens(gold).join(' ');
  if (expected === '') return false;
  const given = [answer, answer.replace(/['’]s\b/g, '')].map((text) => ` ${tokens(text).join(' ')} `).join('\n');
  // Korean joins its particles to the word before.
  return given.includes(/\p{sc=Hangul}$/u.test(expected) ? ` ${expected}` : ` ${expected} `);
}
