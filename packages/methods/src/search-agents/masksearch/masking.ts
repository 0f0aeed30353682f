// Making a RAMP item from a paragraph, and reading an answer to one.
import { mean, type Passage, type Task } from '@sparring/core';

export const MASK = '[mask]';

export interface Blank {
  text: string;
  /** In the paragraph. */
  start: number;
}

/** A RAMP task's question is the masked paragraph, its answer the whole one, and this is its `meta.ramp`. */
export interface Item {
  title: string;
  /** The key of the passage's row. */
  source: string;
  blanks: Blank[];
}

export const itemOf = (task: Pick<Task, 'meta'>) => task.meta?.ramp as Item | undefined;
/** 0 for a question. */
export const masksOf = (task: Pick<Task, 'meta'>) => itemOf(task)?.blanks.length ?? 0;

export const paragraphOf = ({ title, text }: Passage) => (text.includes(title) ? text : `${title}: ${text}`);

/** Stands in for an extractor: runs of capitalised words, but for one that only opens a sentence, and numbers. */
export function namesAndNumbers(paragraph: string): string[] {
  const runs = paragraph.matchAll(/(?<![\p{L}\p{N}])(?:\p{Lu}\p{L}+(?: \p{Lu}\p{L}+)*|\p{N}+(?:[.,]\p{N}+)*)/gu);
  const opensSentence = ({ 0: run, index }: RegExpExecArray) =>
    /^\p{L}+$/u.test(run) && (index === 0 || /[.!?:] $/.test(paragraph.slice(Math.max(0, index - 2), index)));
  return [...runs].filter((run) => !opensSentence(run)).map(([run]) => run);
}

const WORD = /[\p{L}\p{N}]/u;

function wholeWordPlaces(paragraph: string, span: string): number[] {
  const places: number[] = [];
  for (let at = paragraph.indexOf(span); at >= 0; at = paragraph.indexOf(span, at + 1))
    if (!WORD.test(paragraph.charAt(at - 1)) && !WORD.test(paragraph.charAt(at + span.length))) places.push(at);
  return places;
}

/** The spans that stand in the paragraph exactly once, as whole words, and are not its title. */
export function maskable(paragraph: string, title: string, spans: readonly string[]): Blank[] {
  return [...new Set(spans.map((span) => span.trim()))].flatMap((text) => {
    if (!WORD.test(text) || text.toLowerCase() === title.toLowerCase()) return [];
    const [start, another] = wholeWordPlaces(paragraph, text);
    return start === undefined || another !== undefined ? [] : [{ text, start }];
  });
}

export const overlaps = (a: Blank, b: Blank) => a.start < b.start + b.text.length && b.start < a.start + a.text.length;

const inOrder = (blanks: readonly Blank[]) => [...blanks].sort((a, b) => a.start - b.start);

/** The text before, between and after the blanks. */
function piecesAround(paragraph: string, blanks: readonly Blank[]): string[] {
  const sorted = inOrder(blanks);
  return [0, ...sorted.map(({ start, text }) => start + text.length)].map((from, i) =>
    paragraph.slice(from, sorted[i]?.start),
  );
}

/** `asked` is the blank to show as `[?]`. */
export function masked(paragraph: string, blanks: readonly Blank[], asked?: Blank): string {
  const marks = inOrder(blanks).map((blank) => (blank === asked ? '[?]' : MASK));
  return piecesAround(paragraph, blanks)
    .map((piece, i) => piece + (marks[i] ?? ''))
    .join('');
}

export function rampTask(paragraph: string, { title, source, blanks }: Item): Task {
  return {
    question: masked(paragraph, blanks),
    answers: [paragraph],
    meta: { ramp: { title, source, blanks: inOrder(blanks) } },
  };
}

export const perplexity = (logprobs: readonly number[]) => Math.exp(-(mean(logprobs) ?? 0));

/** What an answer put in each blank; null where the text around it was changed. */
export function fillsIn(answer: string, paragraph: string, blanks: readonly Blank[]): (string | null)[] {
  const pieces = piecesAround(paragraph, blanks);
  let cursor = 0;
  const places = pieces.map((piece, i) => {
    const at = i === pieces.length - 1 ? answer.lastIndexOf(piece) : answer.indexOf(piece, cursor);
    if (at < cursor) return null;
    cursor = at + piece.length;
    return { from: at, to: cursor };
  });
  return blanks.map((_, i) => {
    const [before, after] = [places[i], places[i + 1]];
    return before && after ? answer.slice(before.to, after.from) : null;
  });
}
