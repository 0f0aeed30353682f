import { type Task, UserError } from '@sparring/core';
import { readRecords } from './dataset';
import type { Fields } from './formats/reading';
import { readTests } from './mapping/code-tests';
import { readRubric } from './mapping/rubric';
import { isBlank, listOf, structured, textOf, valueAt } from './mapping/values';
import type { ReadOptions } from './options/reading';
import type { Warn } from './text/clean';

/** A response to grade, with what it is graded against. */
export interface GradedRow {
  line: number;
  task: Task;
  response: string;
  /** Whether it is right, where the file says. */
  label?: boolean;
}

const NAMES = {
  gold: ['gold', 'golds', 'gold_answer', 'golden_answers', 'ground_truth', 'reference', 'target', 'answers', 'answer'],
  response: ['response', 'prediction', 'model_answer', 'completion', 'output', 'generation'],
  question: ['question', 'problem', 'prompt'],
  label: ['equivalent', 'label', 'correct', 'is_correct', 'acceptable'],
  choices: ['choices', 'options'],
  tests: ['tests', 'test_list'],
  rubric: ['rubric', 'criteria'],
};
export type GradedField = keyof typeof NAMES;
export const GRADED_FIELDS = Object.keys(NAMES) as GradedField[];

export interface GradedOptions extends Pick<ReadOptions, 'name' | 'signal'> {
  /** Paths in the file, for fields that go by unusual names. */
  fields?: Partial<Record<GradedField, string>>;
  /** Refuses a row without a label. */
  labelled?: boolean;
  onWarning?(warning: string): void;
}

function readLabel(value: unknown): boolean {
  const text = String(value ?? '').trim();
  if (/^(true|yes|y|1(\.0+)?|correct|right)$/i.test(text)) return true;
  if (/^(false|no|n|0(\.0+)?|incorrect|wrong)$/i.test(text)) return false;
  throw new UserError(`the label is ${JSON.stringify(text.slice(0, 40))}. Use true or false, yes or no, or 1 or 0.`);
}

/** Gold answers such as `[1, 2]` are intervals, so text counts as a list only when its items are quoted. */
const listIn = (value: unknown) =>
  listOf(typeof value === 'string' && /^\s*\[\s*["']/.test(value) ? structured(value) : value);

function readRow(record: Fields, { fields = {}, labelled }: GradedOptions, warn: Warn): Omit<GradedRow, 'line'> {
  const pathOf = (field: GradedField) =>
    (fields[field] ? [fields[field]] : NAMES[field]).find((path) => valueAt(record, path) !== undefined);
  const read = (field: GradedField) => valueAt(record, pathOf(field));
  const missing = (field: GradedField) =>
    new UserError(
      `there is no ${field}. The fields are ${Object.keys(record).join(', ')}; name one "${field}", or map it.`,
    );
  if (!pathOf('response')) throw missing('response');
  if (labelled && !pathOf('label')) throw missing('label');
  const texts = (field: GradedField) => listIn(read(field)).map((item) => textOf(item, field, warn));
  const task: Task = { question: textOf(read('question'), 'question', warn), answers: texts('gold').filter(Boolean) };
  if (!isBlank(read('choices'))) task.choices = texts('choices');
  if (!isBlank(read('tests'))) task.tests = readTests(record, { tests: [pathOf('tests') as string] }, warn);
  if (!isBlank(read('rubric'))) task.rubric = readRubric(read('rubric'), warn);
  if (!pathOf('gold') && !task.tests && !task.rubric && !task.question) throw missing('gold');
  return {
    task,
    response: textOf(read('response'), 'response', warn),
    ...(labelled && { label: readLabel(read('label')) }),
  };
}

/** Reads `{gold, response}` rows from any format that datasets come in. */
export async function* readGraded(path: string, options: GradedOptions = {}): AsyncGenerator<GradedRow> {
  const { name, signal, onWarning } = options;
  const warned = new Set<string>();
  for await (const { line, record } of readRecords(path, { name, signal, onWarning })) {
    try {
      yield { line, ...readRow(record, options, (warning) => warned.add(warning)) };
    } catch (error) {
      throw error instanceof UserError ? new UserError(`${name ?? path}, line ${line}: ${error.message}`) : error;
    }
  }
  for (const warning of warned) onWarning?.(warning);
}
