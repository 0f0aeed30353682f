const ASCII_ONLY = /^\p{ASCII}*$/u;
const ASCII_WORD = /[a-z0-9]+/g;
/** Scripts that are written without spaces, and Hangul, whose particles are joined to their words. */
const UNSPACED =
  '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}ー\\p{sc=Hangul}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}';
const LETTER = '[\\p{L}\\p{N}\\p{M}]';
const RUN = new RegExp(`((?:(?=${LETTER})[${UNSPACED}])+)|(?:(?![${UNSPACED}])${LETTER})+`, 'gu');
/** Latin and Greek accents, Hebrew and Arabic vowel points, soft hyphens and variation selectors. Other marks are spelling. */
const OPTIONAL_MARKS = /[\u0300-\u036f]|[\u05b0-\u05bc]|[\u064b-\u0652]|\u00ad|[\ufe00-\ufe0f]/g;

/** The words of a text, without case or accents. Unspaced scripts give each character, and each pair of neighbours. */
export function termsOf(text: string): string[] {
  if (ASCII_ONLY.test(text)) return text.toLowerCase().match(ASCII_WORD) ?? [];
  const folded = text.normalize('NFKD').toLowerCase().replace(OPTIONAL_MARKS, '').normalize('NFC');
  const terms: string[] = [];
  for (const [word, unspaced] of folded.matchAll(RUN)) {
    if (!unspaced) {
      terms.push(word);
      continue;
    }
    let previous = '';
    for (const character of unspaced) {
      terms.push(character);
      if (previous) terms.push(previous + character);
      previous = character;
    }
  }
  return terms;
}

/** 53 bits, so that it is an exact number. An index holds these in place of its words. */
export function hashTerm(term: string): number {
  let low = 0x811c9dc5;
  let high = 0x9e3779b9;
  for (let i = 0; i < term.length; i++) {
    const code = term.charCodeAt(i);
    low = Math.imul(low ^ code, 0x01000193);
    high = Math.imul(high ^ code, 0x85ebca6b);
    high ^= high >>> 15;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
