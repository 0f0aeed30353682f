import { withoutMarkdown } from '../../extract/marked';
import { numberWordsToDigits, operatorWordsToSymbols } from '../reading/words';
import { sentencesOf, type Word, wordsOf } from './sentences';

/** A stretch of mathematics in a sentence, as indexes of its first word and just past its last. */
type Run = [from: number, to: number];

const OPERATOR_START = /^[-+−–*/^=<>≤≥≠≈±×÷·∈∪)]/;
const JOINER = /^\(?(?:and|or|maybe|possibly|perhaps|equivalently|U|或|和)$/i;
const COPULA = /^(?:is|are|was|were|be|equals?|gives?|get)$/i;
const SOFTENER = /^(?:approximately|about|roughly|exactly|therefore|thus|just|simply|either|to|equal)$/i;
/** Words before a number that make it something other than the answer. */
const DENIAL =
  /(?:\bnot|n't|\bnever|\bcannot)(?: be| equal(?: to)?)?$|\b(?:than|between|at least|at most|except|twice|(?:half|multiple|negative|opposite|reciprocal|square|cube) of|(?:if|whether) it is)$|不是$|不等于$|(?<=^|\bis |\bbe )(?:over|under|above|below)$/i;
/** Words before a number that make it a circumstance, as in "18 eggs in 3 days". */
const CIRCUMSTANCE =
  /^(?:in|for|after|over|during|on|per|from|among|across|each|every|all|these|those|the|her|his|their)$/;
/** A remark in brackets that has words in it and offers no rival answer. */
const ASIDE =
  / \((?!(?:or|maybe|possibly|perhaps|(?:in )?base)\b)(?=[^()]* )[^()\\$]*(?<![a-z])(?!sqrt|sin|cos|tan|log|inf|mod)[a-z]{4}[^()\\$]*\)/g;
/** In "17 - 2 equals 13" the answer is the 13, and not the sum before it. */
const SPOKEN_RESULT =
  /(\d ?[-+−×*÷] ?\d[\d.,]{0,30}|\d \/ \d[\d.,]{0,30}) (?:is equal to|equals|is|makes|gives) (?=-?\d)/g;
const NOT_A_UNIT =
  /^(?:is|are|was|were|be|has|have|had|will|would|can|must|do|does|did|and|or|but|so|because|since|as|if|when|which|that|who|where|while|after|before|between|during|for|from|with|to|at|on|by|of|than|the|an?|I|we|it|he|she|they|this|then|here|now|again|no|not|over|most|least)$/i;

/** Just past the unit, or the name of what is counted, that starts at `from`. */
function unitEnd(words: Word[], from: number): number {
  let at = from;
  while (at < from + 4 && !words[at - 1]?.punctuation) {
    const { text = '', punctuation = '' } = words[at] ?? {};
    const next = words[at + 1];
    const rate = /^an?$/.test(text) && /^(?:hour|day|week|month|year|minute)$/.test(next?.text ?? '');
    const preposition = text === 'in' && next && !punctuation && next.text !== 'base';
    const wordLike = /^(?:°?[\p{L}%][\p{L}./'-]*(?:\^\{?-?\d\}?|[²³])?|[€£¢])$/u.test(text);
    if (!wordLike || preposition || (NOT_A_UNIT.test(text) && !rate)) break;
    at++;
  }
  return at;
}

/** A stray operator is no answer, and neither is the unit in "the area in cm²". */
const isValue = ({ text, maths }: Word) =>
  maths && /[\p{L}\p{N}∞∅]/u.test(text) && !/^(?:[ck]?m|ft|in)(?:\^\d|[²³])$/.test(text);

function runsOf(words: Word[]): Run[] {
  const runs: Run[] = [];
  for (let at = 0; at < words.length; at++) {
    if (!words[at]?.maths) continue;
    const from = at;
    while (words[at + 1]?.maths && !/[:：]/.test(words[at]?.punctuation ?? '')) at++;
    const to = unitEnd(words, at + 1);
    const last = runs.at(-1);
    const between = last ? words.slice(last[1], from) : [];
    const previous = words[from - 1];
    const joined = between.length > 0 ? between.every((word) => JOINER.test(word.text)) : previous?.punctuation !== ':';
    const attached =
      between.length > 0 ||
      previous?.punctuation ||
      OPERATOR_START.test(words[from]?.text ?? '') ||
      /^(?:base|hours?|feet|ft|remainder)$/.test(previous?.text ?? '') ||
      /^\((?:or|≈)/.test(words[from]?.text ?? '');
    if (last && joined && attached) last[1] = to;
    else runs.push([from, to]);
    at = to - 1;
  }
  return runs.filter(([from, to]) => words.slice(from, to).some(isValue));
}

const textOf = (words: Word[]) =>
  words.map((word, i) => word.text + (i < words.length - 1 ? word.punctuation : '')).join(' ');

function phrase(words: Word[], [from, to]: Run): string {
  const denial = DENIAL.exec(textOf(words.slice(Math.max(0, from - 4), from)))?.[0];
  const after = textOf(words.slice(to, to + 4));
  const qualifier =
    /^(?:\(?or (?:more|less|fewer|so|greater|higher|lower)\b|is (?:not|wrong|incorrect)\b|to \S*\d\S*)/.exec(
      after,
    )?.[0];
  const text = [denial, textOf(words.slice(from, to)), qualifier].filter(Boolean).join(' ');
  // Brackets that belong to the sentence are left behind, as in "(so 5)".
  const unmatched = (text.match(/[)\]]/g)?.length ?? 0) - (text.match(/[([]/g)?.length ?? 0);
  return withoutMarkdown(unmatched > 0 && !text.includes('\\') ? text.replace(/\)$/, '') : text);
}

function read(sentence: string[], spelled: boolean): { words: Word[]; runs: Run[] } {
  const source = sentence.join(' ');
  const plain = source.replace(ASIDE, '');
  const rewritten = operatorWordsToSymbols(spelled ? numberWordsToDigits(plain) : plain).replace(
    SPOKEN_RESULT,
    '$1 = ',
  );
  const words = wordsOf(rewritten === source ? sentence : sentencesOf(rewritten).flat());
  return { words, runs: runsOf(words) };
}

/** The mathematics that a sentence opens with, such as the 12 of "12, since 3 × 4 = 12". */
export function leadingAnswer(sentence: string[]): string | null {
  const { words, runs } = read(sentence, /^\W*[a-z]/i.test(sentence[0] ?? ''));
  const [run, next] = runs;
  if (!run || !words.slice(0, run[0]).every((word) => SOFTENER.test(word.text))) return null;
  const rival = next && /\b(?:or|could|might|may|maybe|possibly|perhaps)\b/.test(textOf(words.slice(run[1], next[0])));
  const restated = next && /\b(?:approximately|about|roughly)\b/.test(textOf(words.slice(run[1], next[0])));
  const conditional = next && words.some((word) => word.text === 'otherwise');
  return next && ((rival && !restated) || conditional)
    ? `${phrase(words, run)} or ${phrase(words, next)}`
    : phrase(words, run);
}

const hasDigit = (words: Word[], [from, to]: Run) => words.slice(from, to).some(({ text }) => /\p{N}/u.test(text));

const startsClause = (words: Word[]) =>
  words.some(({ text, punctuation }) => punctuation || /^(?:so|and|then|but)$/.test(text));

/** What something is said to be, unless the sentence goes on to conclude something else. */
function statedRun(words: Word[], runs: Run[]): Run | undefined {
  const stated = runs.findLast(([from]) => {
    const lead = words.slice(0, from).findLast((word) => !SOFTENER.test(word.text));
    return lead && (COPULA.test(lead.text) || lead.punctuation === ':');
  });
  const rest = stated ? words.slice(stated[1] - 1, runs.at(-1)?.[0]) : [];
  const explains = rest.some(({ text }) => /^(?:since|because|when|which)$/.test(text));
  return startsClause(rest) && !explains ? undefined : stated;
}

function mainNumber(words: Word[], runs: Run[]): Run | undefined {
  const numbers = runs.filter((run) => hasDigit(words, run));
  const calculation = numbers.findLast(([from, to]) => /\d.*=/.test(textOf(words.slice(from, to))));
  const following = calculation ? words.slice(calculation[1] - 1, numbers.at(-1)?.[0]) : [];
  if (calculation && !startsClause(following)) return calculation;
  const isCircumstance = ([from]: Run) =>
    words.slice(Math.max(0, from - 2), from).some(({ text, punctuation }) => !punctuation && CIRCUMSTANCE.test(text)) &&
    !/^(?:of|total)$/.test(words[from - 1]?.text ?? '');
  return numbers.findLast((run) => !isCircumstance(run)) ?? numbers.at(-1);
}

/** The mathematics that a sentence concludes with: what is in bold, else what something "is", else its main number. */
export function concludingAnswer(sentence: string[]): string | null {
  const plain = read(sentence, false);
  // "One" is a pronoun as often as a number.
  const pronoun =
    sentence.length > 3 && /(?<!\b(?:is|are|equals|exactly|only|just) )\bone\b|\bone of\b/i.test(sentence.join(' '));
  const { words, runs } =
    pronoun || plain.runs.some((run) => hasDigit(plain.words, run)) ? plain : read(sentence, true);
  const bold = words.every((word) => word.bold) ? [] : runs.filter(([from]) => words[from]?.bold);
  const among = bold.length > 0 ? bold : runs;
  const chosen = statedRun(words, among) ?? mainNumber(words, among) ?? among.at(-1);
  return chosen ? phrase(words, chosen) : null;
}

/** For a question answered in words: what the last sentence puts in bold, or ends by saying that something is. */
export function concludingWords(reply: string): string | null {
  const sentence = sentencesOf(reply.slice(-500)).at(-1)?.join(' ') ?? '';
  if (/\b(?:not|or|neither|if)\b|n't/.test(sentence)) return null;
  const [bold, more] = [...sentence.matchAll(/\*\*([^*]+)\*\*/g)];
  return bold && !more ? (bold[1] ?? null) : (/^.*\b(?:is|are|was) ([\p{L} -]+)\.?$/u.exec(sentence)?.[1] ?? null);
}
