import type { Passage, Rng } from '@sparring/core';
import { coverMatch } from '@sparring/graders';
import { sliceText } from './corpus';
import { MAX_ANSWER_WORDS, type SpiceTask } from './task';

// A fixed locale, so that the examples are the same on every machine. Segmentation follows the script, not the locale.
const SENTENCES = new Intl.Segmenter('en', { granularity: 'sentence' });
const WORDS = new Intl.Segmenter('en', { granularity: 'word' });
const MIN_STEM_WORDS = 3;
const NAME = /^\p{Lu}/u;
const NUMBER = /^(?:\d[\d,.]*|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve)$/;
const YEAR = /^(?:1\d|20)\d\d$/;

/** There is no tokenizer here. Text outside ASCII is priced by the byte, as small models' vocabularies do. */
export function roughTokens(text: string): number {
  const ascii = text.replace(/[^ -~]/g, '').length;
  return ascii / 3.5 + (new TextEncoder().encode(text).length - ascii) * 0.6;
}

interface Word {
  text: string;
  start: number;
  end: number;
}

function wordsOf(text: string): Word[] {
  return [...WORDS.segment(text)]
    .filter(({ isWordLike }) => isWordLike)
    .map(({ segment, index }) => ({ text: segment, start: index, end: index + segment.length }));
}

/** Consecutive sentences of about `maxTokens`, from the start of a short passage or from anywhere in a long one. */
export function excerptOf({ text }: Passage, maxTokens: number, rng: Rng): string[] {
  const reach = maxTokens * 4;
  const from = text.length > reach ? rng.int(text.length - reach) : 0;
  const window = sliceText(text, from, from + 2 * reach).replace(from > 0 ? /^\S{0,20}\s/ : '', '');
  const all = [...SENTENCES.segment(window)].map(({ segment }) => segment);
  const [first = '', ...rest] = from > 0 && all.length > 1 ? all.slice(1) : all;
  const sentences = [
    first.slice(0, wordsOf(first).find(({ end }) => roughTokens(first.slice(0, end)) > maxTokens)?.start),
  ];
  for (const sentence of rest) {
    if (roughTokens(sentences.join('') + sentence) > maxTokens) break;
    sentences.push(sentence);
  }
  return sentences;
}

function ask(stem: string, answer: string, unit?: string): string {
  const bare = stem.replace(/(?:\s(?:the|an?))?[\s,:;("“-]*$/, '');
  if (!/[a-z]/i.test(bare)) return `${stem}___?`;
  if (unit) return `${bare} how many ${unit}?`;
  return `${bare} ${YEAR.test(answer) ? 'what year' : 'what'}?`;
}

const CLAUSE =
  /^([^,;:]+?) (is|are|was|were)((?: [a-z]+){0,3}? (?:by|in|on|of|from|with|for|to|as|at|into|called))?(?: the| an?)? $/;

/** English clauses such as "Pluto was discovered in" turn round into real questions, which a model already knows how to write. */
function askProperly(stem: string, answer: string): string | null {
  const [, written, verb, rest = ''] = CLAUSE.exec(stem.replace(/ ?\([^()]*\)/g, '')) ?? [];
  if (!written) return null;
  const subject = written.replace(/^(?:The|An?|Most) /, (article) => article.toLowerCase());
  if (rest.endsWith(' in') && (YEAR.test(answer) || NAME.test(answer)))
    return `${YEAR.test(answer) ? 'When' : 'Where'} ${verb} ${subject}${rest.slice(0, -3)}?`;
  return `${rest.endsWith(' by') && NAME.test(answer) ? 'Who' : 'What'} ${verb} ${subject}${rest}?`;
}

/** Where the answer may end, best first: terms that close a phrase, other terms, the longest words, the first few. */
function answerPlaces(sentence: string, words: Word[], maxTokens: number): number[] {
  const places = words.flatMap(({ text, end }, at) => {
    if (at === 0 || (at > 1 && roughTokens(sentence.slice(0, end)) > maxTokens)) return [];
    if (at < MIN_STEM_WORDS) return [{ at, rank: -2 }];
    const last = at === words.length - 1;
    const term = last || NAME.test(text) || NUMBER.test(text);
    const closes = last || /^[,;)]/.test(sentence.slice(end));
    return [{ at, rank: term ? (closes ? 2 : 1) : -1 / text.length }];
  });
  return places.sort((a, b) => b.rank - a.rank || b.at - a.at).map(({ at }) => at);
}

/** The answer that ends at a word: the whole of a name, or the number before a plural, which is then its unit. */
function answerAt(sentence: string, words: Word[], at: number): { start: number; end: number; unit?: string } {
  const [word, ...before] = words.slice(Math.max(1, at + 1 - MAX_ANSWER_WORDS), at + 1).reverse() as [Word, ...Word[]];
  const [count] = before;
  if (
    count &&
    NUMBER.test(count.text) &&
    !YEAR.test(count.text) &&
    /^ [a-z]+s$/.test(sentence.slice(count.end, word.end))
  )
    return { start: count.start, end: count.end, unit: word.text };
  let { start } = word;
  for (const previous of NAME.test(word.text) ? before : []) {
    if (!NAME.test(previous.text) || !/^[ -]$/.test(sentence.slice(previous.end, start))) break;
    start = previous.start;
  }
  return { start, end: word.end };
}

/**
 * Turns a sentence into a question by stopping just before a term: a name, a number or the last word.
 * "Cheese is made from milk." makes a `proper` question; "Bees turn nectar into honey." only "Bees turn nectar into what?".
 */
export function templateTask(
  text: string,
  title: string,
  maxTokens: number,
): { task: SpiceTask; proper: boolean } | null {
  const quote = text.trim();
  const sentence = quote
    .replace(/\s+/g, ' ')
    .replace(/^(?:He|She|It|They)(?= )/, (pronoun) => title.replace(/\s+/g, ' ').trim() || pronoun);
  const words = wordsOf(sentence);
  for (const at of answerPlaces(sentence, words, maxTokens)) {
    const { start, end, unit } = answerAt(sentence, words, at);
    const answer = sentence.slice(start, end);
    const stem = sentence.slice(0, start);
    const proper = unit ? null : askProperly(stem, answer);
    const question = proper ?? ask(stem, answer, unit);
    if (coverMatch(answer, question) || !coverMatch(answer, quote)) continue;
    const answerType = /^\d+$/.test(answer) ? 'Integer' : 'String';
    return { task: { question, answer, answerType, quotes: [quote] }, proper: proper !== null };
  }
  return null;
}
