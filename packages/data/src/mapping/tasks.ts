import type { Task } from '@sparring/core';
import type { Fields } from '../formats/reading';
import type { Mapping } from '../options/mapping';
import { questionKey } from '../question-key';
import type { Warn } from '../text/clean';
import { readAnswers } from './answers';
import { type Choices, choiceLetter, readChoices } from './choices';
import { readTests } from './code-tests';
import { IMAGE_MARK, readImages } from './images';
import { chatImages, readQuestion } from './messages';
import { readRubric } from './rubric';
import { IncompleteRow, listOf, textOf, valueAt } from './values';

/** Where the right option has a column of its own, file order would make every answer the same letter. */
function shuffled({ texts }: Choices, question: string): Choices {
  const keyed = texts.map((text) => ({ text, key: questionKey(question + text) }));
  return { texts: keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ text }) => text), labels: [] };
}

function readSolution(record: Fields, mapping: Mapping, warn: Warn): string {
  const [value] = listOf(valueAt(record, mapping.solution));
  const signature = valueAt(record, mapping.question?.[0]);
  // HumanEval's solution is only the indented body of the function that the question begins.
  const isBody = mapping.entryPoint && typeof value === 'string' && /^\n*[ \t]{2}/.test(value);
  return textOf(isBody ? `${String(signature).trimEnd()}\n${value}` : value, 'solution', warn);
}

export function toTask(record: Fields, mapping: Mapping, warn: Warn): Task {
  const task: Task = {
    question: readQuestion(record, mapping.question, warn),
    answers: readAnswers(record, mapping, warn),
  };

  let choices = mapping.choices ? readChoices(record, mapping.choices, warn) : undefined;
  if (choices?.texts.length) {
    if (mapping.answers?.some((path) => mapping.choices?.includes(path))) choices = shuffled(choices, task.question);
    const options = choices;
    task.answers = [
      ...new Set(task.answers.map((text) => choiceLetter(text, options, mapping.answerFormat ?? 'text'))),
    ];
    task.choices = options.texts;
  } else if (choices) {
    if (mapping.answerFormat && mapping.answerFormat !== 'text')
      throw new IncompleteRow('list of choices', mapping.choices);
    warn('this row has no choices, so its answer was kept as written.');
  }

  const solution = readSolution(record, mapping, warn);
  if (solution) task.solution = solution;
  const rubric = mapping.rubric ? readRubric(valueAt(record, mapping.rubric), warn) : [];
  if (rubric.length) task.rubric = rubric;
  const tests = mapping.tests ? readTests(record, mapping, warn) : [];
  if (tests.length) task.tests = tests;
  const inChat = task.question.includes(IMAGE_MARK) ? (mapping.question ?? []) : [];
  const images = [
    ...readImages(record, mapping.images),
    ...inChat.flatMap((path) => chatImages(valueAt(record, path))),
  ];
  if (images.length) task.images = images;

  // With nothing to grade against, every response to this row would count as wrong.
  if (!task.answers.length && !task.rubric && !task.tests) {
    const marker = { hashes: 'answer after ####', boxed: '\\boxed{} answer' }[mapping.answerFormat as string];
    if (mapping.answers) throw new IncompleteRow(marker ?? 'answer', mapping.answers);
    if (mapping.rubric) throw new IncompleteRow('rubric', mapping.rubric);
    if (mapping.tests) throw new IncompleteRow('list of tests', mapping.tests);
  }
  return task;
}
