import { type Metrics, mean, share } from '@sparring/core';
import { normalizeText } from '@sparring/graders';
import type { Round } from './episode';
import { meanPassRate, passRate } from './rewards';
import { answerOccursIn, FAULTS, LETTERS } from './task';

/** Bins of the pass rate. The middle ones are the questions that can teach the Reasoner something. */
export const DIFFICULTIES = {
  never_solved: (p: number) => p === 0,
  hard: (p: number) => p > 0 && p < 0.375,
  even: (p: number) => p >= 0.375 && p <= 0.625,
  easy: (p: number) => p > 0.625 && p < 1,
  always_solved: (p: number) => p === 1,
};

/** Where a quote stands in the document, whatever its case and spacing. */
export function findQuote(document: string, quote: string): [start: number, end: number] | null {
  const words = quote.trim().split(/\s+/);
  // A pattern of thousands of words would overflow the regular expression engine.
  if (quote.length > 2000) return document.includes(quote) ? spanAt(document.indexOf(quote), quote) : null;
  const pattern = words.map((word) => word.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('\\s+');
  const match = pattern ? new RegExp(pattern, 'i').exec(document) : null;
  return match && spanAt(match.index, match[0]);
}

const spanAt = (start: number, text: string): [number, number] => [start, start + text.length];

/** Signs of the game's health, over every attempt made, kept or not. */
export function taskMetrics(rounds: readonly Round[]): Metrics {
  const attempts = rounds.flatMap((round) => round.attempts);
  const tasks = rounds.flatMap(({ document, attempts }) =>
    attempts.flatMap(({ task }) => (task ? [{ task, document }] : [])),
  );
  const grounded = tasks.flatMap(({ task, document }) => (document === null ? [] : [{ task, document }]));
  const quotes = grounded.flatMap(({ task, document }) =>
    (task.quotes ?? []).map((quote) => findQuote(document, quote)),
  );
  const questions = new Set(tasks.map(({ task }) => normalizeText(task.question)));
  return {
    valid: share(attempts, ({ task }) => task !== undefined),
    distinct: tasks.length > 0 ? questions.size / tasks.length : null,
    answer_in_document: share(grounded, ({ task, document }) => answerOccursIn(task, document)),
    answer_in_question: share(tasks, ({ task }) => answerOccursIn(task, task.question)),
    quote_in_document: share(quotes, (span) => span !== null),
  };
}

export function evaluationMetrics(rounds: readonly Round[]): Metrics {
  const attempts = rounds.flatMap((round) => round.attempts);
  const unaided = attempts.filter(({ task }) => task && !answerOccursIn(task, task.question));
  return { pass_rate: meanPassRate(attempts), unaided_pass_rate: meanPassRate(unaided), ...taskMetrics(rounds) };
}

export function trainingMetrics(rounds: readonly Round[], mixedFormats: boolean): Metrics {
  const attempts = rounds.flatMap((round) => round.attempts);
  const rates = attempts.map(({ answers }) => passRate(answers)).filter((p) => p !== null);
  const letters = attempts.flatMap(({ task }) => (task?.choices ? [task.answer] : []));
  const challenger: [string, number | null][] = [
    ...Object.entries(taskMetrics(rounds)),
    ['attempts', mean(rounds.map((round) => round.attempts.length))],
    ['gave_up', share(rounds, ({ gaveUp }) => gaveUp === true)],
    ['multiple_choice', mixedFormats ? share(rounds, ({ format }) => format.kind === 'mcq') : null],
    ...shares('invalid', Object.keys(FAULTS), attempts, ({ fault }, name) => fault === name),
    ...shares('gold_letter', LETTERS, letters, (letter, name) => letter === name),
    ...Object.entries(DIFFICULTIES).map(([name, test]): [string, number | null] => [
      `difficulty/${name}`,
      share(rates, test),
    ]),
  ];
  return {
    ...Object.fromEntries(challenger.map(([name, value]) => [`challenger/${name}`, value])),
    'reasoner/pass_rate': mean(rates),
  };
}

function shares<T>(
  prefix: string,
  names: readonly string[],
  items: readonly T[],
  test: (item: T, name: string) => boolean,
): [string, number | null][] {
  return names.map((name) => [`${prefix}/${name}`, share(items, (item) => test(item, name))]);
}
