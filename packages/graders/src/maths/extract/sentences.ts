import { withoutHtml } from '../../extract/marked';
import { FUNCTION_NAMES } from '../reading/expression';
import { isProductOfLetters } from '../reading/units';

/** A formula in delimiters or braces is one word. */
export interface Word {
  /** Without the punctuation that follows it. */
  text: string;
  punctuation: string;
  maths: boolean;
  bold: boolean;
}

const DELIMITED = String.raw`\$\$[^$]{1,2000}\$\$|\\\[[\s\S]{1,2000}?\\\]|\\\([\s\S]{1,2000}?\\\)|\\begin\{(\w+\*?)\}[\s\S]{1,2000}?\\end\{\1\}`;
// In "$5 and $6" the dollar signs are money: a formula has no bare words in it and no digit after it.
const INLINE = String.raw`\$(?![\d.,]+ [a-z]{2,}\b[^$\\]{0,1000}[ (]\$|\d[^$\\]{0,1000}[a-z]{2} [a-z]{3})(?:\\\$|[^$\n]){1,1000}\$(?!\d)`;
const BRACED = String.raw`\{(?:[^{}\n]|\{[^{}\n]{0,200}\}){0,200}\}`;
const WORD = new RegExp(
  `\\n|[。，]|(?:${DELIMITED}|\\\\[!,;:] ?|\\\\\\$|${INLINE}|${BRACED}|[^\\s。，\\p{sc=Han}])+|\\p{sc=Han}+`,
  'gu',
);
const MATHS = new RegExp(
  `[\\p{N}\\\\$√∞πθ∅ℝ]|^[-+−–*/^=<>≤≥≠≈±×÷·∈∪%°|!()[\\]]+$|^[-(]?(?:${FUNCTION_NAMES})\\(|^[-([]{0,2}(?:pi|infinity)\\b|^-inf\\b|^inf[)\\]]|^\\W*[a-z]\\W*[-+*/^=<>]\\W*(?:[a-z]|pi)\\b`,
  'u',
);
const OPERATOR_END = /[-+−*/^=<>≤≥≠≈±×÷·∈∪(]$/;
const OPERATOR = /^[-+−*/^=<>≤≥≠≈±×·∈]$|^[=<>!]=$/;
const LETTERS = /^[-([]*(?:[A-Z]{2,3}[)\]]*|\p{L}(?:[()[\]]+\p{L})*[()[\]]*)$/u;
const SPOKEN_FUNCTION = /^(?:ln|log|sqrt|(?:arc)?(?:sin|cos|tan))$/;
const BULLETS = /:\n{1,2}(?:[-*•] (?![^\n]*(?<![\\a-z])[a-z]{4})[^\n]{1,200}(?:\n|$)){2,50}/g;
const ABBREVIATION = /^(?:sq|cu|approx|i\.e|e\.g|Rs|vs|Mrs?|Ms|Dr)$/;

export function wordsOf(sentence: string[]): Word[] {
  let bold = false;
  const words = sentence.map((raw): Word => {
    const [, body = '', punctuation = ''] =
      /^([\s\S]*?)((?:(?<!\\)[,;:，：]|(?<!\.)\.(?!\.\.)|[?。]|(?<![\d)!\\])!)?)$/.exec(
        raw.replace(/([.,:!])(\*\*|__)$/, '$2$1'),
      ) ?? [];
    const opens = /^\(?(?:\*\*|__)./.test(body);
    const text = body.replace(/^(\(?)(?:\*{1,3}|__)(?=[^*])|(?<=[^*])(?:\*{1,3}|__)$/g, '$1').replace(/`/g, '');
    const word = { text, punctuation, maths: MATHS.test(text), bold: bold || opens };
    bold = word.bold && !/(?:\*\*|__)$/.test(body);
    return word;
  });
  return words.map((word, i) => inContext(word, words[i - 1], words[i + 1]));
}

/** Some words are mathematics, or are not, only by their neighbours. */
function inContext(word: Word, before: Word | undefined, after: Word | undefined): Word {
  const { text, punctuation } = word;
  if (text === '' && punctuation === ':' && before?.maths) return { ...word, text: ':', punctuation: '', maths: true };
  // "240 5-dollar bills"
  if (word.maths) return before?.maths && /^\d+-[a-z]{3}/.test(text) ? { ...word, maths: false } : word;
  if (SPOKEN_FUNCTION.test(text))
    return { ...word, maths: !punctuation && Boolean(after?.maths || after?.text.length === 1) };
  if (!LETTERS.test(text) && !isProductOfLetters(text)) return word;
  const maths =
    (before && !before.punctuation && (OPERATOR_END.test(before.text) || SPOKEN_FUNCTION.test(before.text))) ||
    (after && !punctuation && OPERATOR.test(after.text)) ||
    (/^[xU]$/.test(text) && before?.maths && after?.maths) ||
    (!after && /^(?:is|equals|get)$/.test(before?.text ?? ''));
  return { ...word, maths: Boolean(maths) };
}

/** A bulleted list of bare values after a colon is one answer with commas. */
const joinBullets = (list: string) =>
  `: ${list
    .trim()
    .split(/\n[-*•] /)
    .slice(1)
    .join(', ')}\n`;

/** Sentences as lists of raw words, without GSM8K's `<<2+3=5>>` notes. */
export function sentencesOf(text: string): string[][] {
  const sentences: string[][] = [[]];
  for (const [raw] of withoutHtml(text)
    .replace(/ (?:==?>|->|[→⇒⟹]) /g, ' gives ')
    .replace(BULLETS, joinBullets)
    .replace(/<<[^<>]{0,200}>>|^ {0,8}- (?=[A-Z*$\\])/gm, '')
    .matchAll(WORD)) {
    const sentence = sentences.at(-1) ?? [];
    if (raw === '，' || raw === '。') sentence.push(`${sentence.pop() ?? ''}${raw}`);
    // Markdown's marks at the start of a line are not operators.
    else if (raw !== '\n' && !(sentence.length === 0 && /^(?:[•>#]+|\*)$/.test(raw))) sentence.push(raw);
    const continues = /(?:[:,=]|^(?:is|are|and|or))\**$/.test(sentence.at(-1) ?? '');
    const stop =
      /(?:(?<!\.)\.|[?。]|(?<![\d)n!\\])!)(?:\*\*|["”]|\s*(?:\$\$?|\\[\])]))?$/.test(raw) &&
      !ABBREVIATION.test(raw.slice(0, -1));
    if (sentence.length > 0 && (stop || (raw === '\n' && !continues))) sentences.push([]);
  }
  return sentences.filter((sentence) => sentence.length > 0);
}
