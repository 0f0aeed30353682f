import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compactStyle } from './compact';
import { paperStyle } from './paper';

const OPTIONS = 'A) one\nB) two\nC) three\nD) four';
const choice = (text: unknown, letter: unknown = 'B') =>
  paperStyle.readTask(JSON.stringify({ multiple_choice_question: text, multiple_choice_correct: letter }), 'mcq');
const freeForm = (answer: unknown, type: unknown, question: unknown = 'Q?') =>
  paperStyle.readTask(JSON.stringify({ question, answer, answer_type: type }), 'free_form');

describe("the paper's style", () => {
  it('takes the last object, through code fences and bare LaTeX', () => {
    const reply = String.raw`A draft: {"question": "Old?", "answer": 1, "answer_type": "Integer"}
${'```'}json
{"question": "What is \frac{1}{2} of \pi?", "answer": "\frac{\pi}{2}", "answer_type": "expression", "relevant_quotes": "half"}
${'```'}`;
    expect(paperStyle.readTask(reply, 'free_form').task).toMatchObject({
      question: String.raw`What is \frac{1}{2} of \pi?`,
      answer: String.raw`\frac{\pi}{2}`,
      answerType: 'Expression',
      quotes: ['half'],
    });
  });

  it.each([
    [0, 'Integer'],
    ['1,024', 'Integer'],
    [-2.5, 'Float'],
    [false, 'Boolean'],
    ['Leonardo da Vinci', 'String'],
    ['x^2 + 2 x + 1', 'Expression'],
  ])('accepts %j as a %s', (answer, type) => {
    expect(freeForm(answer, type).task?.answer).toBe(String(answer));
  });

  it.each([
    ['malformed', paperStyle.readTask('I would ask about rivers.', 'mcq')],
    ['declined', freeForm('', '', '')],
    ['declined', choice('', '')],
    ['missing_field', freeForm(undefined, 'Integer')],
    ['missing_field', freeForm(3, undefined)],
    ['wrong_type', freeForm([1, 2], 'Integer')],
    ['wrong_type', freeForm({ x: 1 }, 'Expression')],
    ['wrong_type', freeForm('a, b', 'List')],
    ['wrong_type', freeForm(2.5, 'Integer')],
    ['wrong_type', freeForm('one word too many', 'String')],
    ['wrong_type', freeForm(1, 'Integer', ['Q?'])],
    ['bad_options', choice(`Q?\n${OPTIONS}`, 'E')],
    ['bad_options', choice(`Q?\n${OPTIONS}`, 'Both')],
    ['bad_options', choice('Q?\nA) one\nB) two\nC) three')],
    ['bad_options', choice(`Q?\n${OPTIONS}\nE) five`)],
    ['bad_options', choice('Q?\nA) one\nB) one\nC) three\nD) four')],
    ['bad_options', choice(OPTIONS)],
  ])('finds the fault %s (%#)', (fault, reading) => {
    expect(reading).toEqual({ fault });
  });

  it.each([`Q?\n\n${OPTIONS}`, 'Q? (A) one (B) two (C) three (D) four', `Q?\n${OPTIONS}\nThe answer is B.`])(
    'separates the question from its options in %j',
    (text) => {
      expect(choice(text, '(b)').task).toMatchObject({
        question: 'Q?',
        choices: ['one', 'two', 'three', 'four'],
        answer: 'B',
      });
    },
  );

  it('does not take letters in the question for options', () => {
    expect(choice(`Given sets (A) and (B) here, which holds?\n${OPTIONS}`).task?.choices).toHaveLength(4);
  });

  it('needs exactly one format', () => {
    const read = (mcq: boolean, free: boolean) =>
      paperStyle.readFormat(
        JSON.stringify({ suitable_for_mcq: mcq, suitable_for_free_form: free, best_answer_type: 'Integer' }),
      );
    expect([read(true, true), read(false, false)]).toEqual([null, null]);
    expect(read(true, false)).toMatchObject({ kind: 'mcq' });
    expect(read(false, true)).toMatchObject({ kind: 'free_form', answerType: 'Integer' });
  });
});

describe('the compact style', () => {
  it.each([
    ['Question: Who?\nAnswer: Ada Lovelace.\nQuestion: And?', { task: { question: 'Who?', answer: 'Ada Lovelace' } }],
    ['Question:Question: Who? Answer: Ada', { task: { question: 'Who?', answer: 'Ada' } }],
    ['Question: Who?', { fault: 'malformed' }],
    ['Question:\nAnswer: Ada', { fault: 'declined' }],
    ['Question: Who?\nAnswer: It was Ada Lovelace', { fault: 'wrong_type' }],
  ])('reads %j', (text, reading) => {
    expect(compactStyle.readTask(text, 'free_form')).toEqual(reading);
  });
});

it('reads any reply as either a task or a fault', () => {
  const pieces = [
    'Question:',
    'Answer:',
    '\n',
    ' ',
    'A)',
    'B)',
    'C)',
    'D)',
    '{',
    '}',
    '"question":',
    '"answer":',
    '"x"',
    ',',
  ];
  const replies = fc
    .array(fc.oneof(fc.constantFrom(...pieces), fc.string()), { maxLength: 30 })
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(
      replies,
      fc.constantFrom(paperStyle, compactStyle),
      fc.constantFrom('mcq', 'free_form'),
      (text, style, kind) => {
        const { task, fault } = style.readTask(text, kind);
        return task ? !fault && task.question !== '' && task.answer !== '' : fault !== undefined;
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});
