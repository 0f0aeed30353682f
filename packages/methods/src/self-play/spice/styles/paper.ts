import { fitJson, isRecord, jsonObjects, lastBoxed } from '@sparring/core';
import { z } from 'zod';
import { questionText } from '../../../shared/answer-game';
import { labelledLines } from '../options';
import { answerText, answerTypeNamed, asGradable, choiceTask, freeFormTask, type Reading } from '../task';
import type { Style } from './style';

type Fields = Record<string, unknown>;

const NOTES = {
  identified_answer: 'Rests on',
  hardening_process: 'Made harder by',
  self_test_solution: 'Own solution',
  step_by_step_solution: 'Own solution',
  question_difficulty: 'Claimed difficulty',
  difficulty_level: 'Claimed difficulty',
};

const textsOf = (value: unknown): string[] =>
  [value].flat().flatMap((item) => (typeof item === 'string' && item.trim() ? [item.trim()] : []));

const QUESTION_KEY = /question["'”]?\s*:/i;
/** How the prompts' own objects describe the question. A reply may restate them. */
const RESTATED = /question"\s*:\s*"(?:the question(?:, then its four options)?|\.{3})"/;
const DECLINES =
  /\bno (?:such|suitable|valid|good) (?:exam )?question\b|\b(?:cannot|can['’]t|unable to|not possible to) (?:be )?(?:set|create|write|generate|formulate|construct)/i;
const WITHDRAWS =
  /\b(?:(?:that|this)(?:['’]s| is| was) (?:wrong|incorrect|not right|too easy)|mistake|wait, no|scratch that)\b/i;

const suits = z.boolean().nullish();
const formatSchema = z.looseObject({ suitable_for_mcq: suits, suitable_for_free_form: suits });

/** An object's fields under the prompt's spelling of their names, out of any one object that wraps them. */
function fieldsOf(object: Fields): Fields {
  const [only, ...others] = Object.entries(object);
  if (only && others.length === 0 && isRecord(only[1])) return fieldsOf(only[1]);
  return Object.fromEntries(
    Object.entries(object).map(([key, value]) => [key.toLowerCase().replace(/[ -]/g, '_'), value]),
  );
}

/** The last object that sets a task. One that is beyond repair counts too, so that no draft stands in for it. */
function taskObject(text: string) {
  const objects = jsonObjects(text).filter(({ source }) => !RESTATED.test(source));
  return objects.findLast(({ source }) => QUESTION_KEY.test(source)) ?? objects.findLast(({ value }) => value);
}

const isBlank = (value: unknown) => value === null || (typeof value === 'string' && /^(?:n\/a)?$/i.test(value.trim()));

/** An item of a list of options, such as "A) 12 J", 12 or {"label": "A", "text": "12 J"}. */
const optionText = (option: unknown) => (isRecord(option) ? Object.values(option).join(') ') : String(option));

function optionLines(options: unknown): string {
  if (Array.isArray(options)) return labelledLines(options.map(optionText));
  if (isRecord(options)) return labelledLines(Object.entries(options).map((entry) => entry.join(') ')));
  return typeof options === 'string' ? options : '';
}

/** The question followed by its options, whether those stand in it, in a list with it or in a field beside it. */
function withOptions(question: unknown, fields: Fields): string | null {
  if (isRecord(question))
    return withOptions(question.question ?? question.stem ?? question.text, { ...fields, ...question });
  if (Array.isArray(question))
    return withOptions(question[0], question.length > 1 ? { options: question.slice(1) } : fields);
  const options = fields.options ?? fields.choices ?? fields.multiple_choice_options;
  return typeof question === 'string' ? `${question}\n${optionLines(options)}` : null;
}

function readChoice(fields: Fields): Reading {
  const { multiple_choice_question: question = fields.question } = fields;
  const { multiple_choice_correct: letter = fields.correct_answer ?? fields.answer } = fields;
  if (isBlank(question) || letter === '') return { fault: 'declined' };
  if (question == null || letter == null) return { fault: 'missing_field' };
  const text = withOptions(question, fields);
  return text !== null && typeof letter === 'string' ? choiceTask(text, letter) : { fault: 'wrong_type' };
}

function readFreeForm({ question, answer, answer_type }: Fields): Reading {
  if (isBlank(question) || answer === '') return { fault: 'declined' };
  if (question == null || answer == null || answer_type == null) return { fault: 'missing_field' };
  const type = answerTypeNamed(answer_type);
  if (typeof question !== 'string' || typeof answer === 'object' || !type) return { fault: 'wrong_type' };
  return freeFormTask(question, String(answer), type);
}

export const paperStyle: Style = {
  prompts: {
    document: 'document',
    noDocument: 'noDocument',
    format: 'format',
    mcq: 'multipleChoice',
    free_form: 'freeForm',
    reasoner: 'reasoner',
  },
  format: {},
  challenger: {},
  reasoner: {},

  readFormat(text) {
    const object = jsonObjects(text).findLast(({ value, source }) => value && /suitable.for/i.test(source))?.value;
    const fields = object && fitJson(formatSchema, fieldsOf(object)).data;
    if (!fields) return null;
    const [mcq, freeForm] = [fields.suitable_for_mcq === true, fields.suitable_for_free_form === true];
    if (mcq === freeForm) return null;
    const [reason] = textsOf(fields.reason);
    return mcq
      ? { kind: 'mcq', reason }
      : { kind: 'free_form', answerType: answerTypeNamed(fields.best_answer_type), reason };
  },

  readTask(text, kind) {
    const object = taskObject(text);
    if (!object?.value) return { fault: !object && DECLINES.test(text) ? 'declined' : 'malformed' };
    const fields = fieldsOf(object.value);
    const reading = kind === 'mcq' ? readChoice(fields) : readFreeForm(fields);
    if (!reading.task) return reading;
    const notes = Object.entries(NOTES)
      .map(([field, label]) => [label, textsOf(fields[field]).join('\n')])
      .filter(([, note]) => note);
    const quotes = textsOf(fields.answer_quote ?? fields.relevant_quotes);
    return { task: { ...reading.task, quotes, notes: Object.fromEntries(notes) } };
  },

  finishedPart(text) {
    const end = taskObject(text)?.span[1] ?? 0;
    const [remarks = ''] = text.slice(end).split(/\{\s*"/, 1);
    return WITHDRAWS.test(remarks) ? '' : text.slice(0, end);
  },

  readAnswer(text) {
    const boxed = lastBoxed(text);
    return boxed === null ? '' : `\\boxed{${boxed}}`;
  },

  writeFormat: ({ kind, answerType }) =>
    JSON.stringify({
      suitable_for_mcq: kind === 'mcq',
      suitable_for_free_form: kind === 'free_form',
      best_answer_type: answerType ?? null,
      reason: kind === 'mcq' ? 'Options make the answer checkable.' : 'The answer is short and exact.',
    }),

  writeTask: (task) =>
    JSON.stringify(
      task.choices
        ? {
            identified_answer: answerText(task),
            answer_quote: task.quotes,
            multiple_choice_question: questionText(asGradable(task)),
            multiple_choice_correct: task.answer,
          }
        : { relevant_quotes: task.quotes, question: task.question, answer: task.answer, answer_type: task.answerType },
    ),

  writeAnswer: ({ answer }) => `The answer is \\boxed{${answer}}.`,
};
