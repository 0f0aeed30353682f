import { type Generation, replyOf } from '@sparring/core';
import { judgeTextOf, readJudgment } from '@sparring/graders';
import { expect, it } from 'vitest';
import { alignReward } from '../../shared/verdict-training';
import { readRewrites } from './build-pairs';

it.each([
  ['Final judgment: A', 'A'],
  ['Final Judgment: \\boxed{\\textbf{A}}', 'A'],
  ['Final Judgment: \\boxed{\\mathrm{B}}', 'B'],
  ['Final Judgment: \\(\\boxed{C - REFUSAL}\\)', 'C'],
  ['Final Judgment: \\boxed{INCOMPLETE}', 'C'],
  ['Final Judgment: \\boxed{B}\n\nThe standard answer is \\boxed{A}, and the candidate chose D.', 'B'],
  ['Final Judgment: A candidate that gives 5 is not equivalent, so B', 'B'],
  ['They differ.\n\n### Final Judgement\n$$\n\\boxed{B}\n$$', 'B'],
  ['Final Judgment: A\nWait, the sign differs. Final Judgment: B', 'B'],
  ['I will end with Final Judgment: \\boxed{X}.\nSame value.\n**Final Judgment: A (equivalent)**', 'A'],
  ['They agree: \\boxed{A}', 'A'],
  ['They differ.\n\nB: not equivalent.', 'B'],
  ['**A**', 'A'],
  ['<think>Final Judgment: A</think>Final Judgment: B', 'B'],
  ['The standard answer is A.', undefined],
  ['A. Paris is what the candidate chose', undefined],
  ['The candidate gives \\boxed{A + B}.', undefined],
  ['Final Judgment: A or B', undefined],
])('reads %j as %s', (text, letter) => {
  expect(readJudgment(judgeTextOf({ text }))?.letter).toBe(letter);
});

it.each([
  ['Final Judgment: \\boxed{B} and to repeat, the', 'B'],
  ['Final Judgment: B\n\nTo repeat, the', 'B'],
  ['Final Judgment: A', undefined],
  ['The candidate wrote \\boxed{A}\nwhich', undefined],
])('reads %j, which was cut off, as %s', (text, letter) => {
  expect(readJudgment({ text, cut: true })?.letter).toBe(letter);
});

it.each([
  ['[Correct] The units convert.', 'A'],
  ['**[incorrect]**', 'B'],
  ['Incorrect.', 'B'],
  ['The standard answer is correct.', undefined],
])('reads %j in the form with brackets as %s', (text, letter) => {
  expect(readJudgment({ text, cut: false }, 'brackets')?.letter).toBe(letter);
});

it('takes the kind of an invalid answer from the verdict, before the reasoning', () => {
  const text = 'It is not INCOMPLETE.\nFinal Judgment: \\boxed{C} (refusal)';
  expect(readJudgment({ text, cut: false })?.subtype).toBe('REFUSAL');
});

it('calls a thought that never closes truncated, also in an episode that stores no reading', () => {
  const stored = { id: 'v', text: 'Final Judgment: A', promptText: 'assistant\n<think>\n', stop: 'stop' } as Generation;
  expect(readJudgment(judgeTextOf(stored))).toBeNull();
  expect(alignReward(stored, { label: true, said: null })).toMatchObject({ value: 0, status: 'truncated' });
});

it('takes no rewrite from a thought or from the restated form', () => {
  const text = '<think>draft: \\boxed{1}</think><the way>: \\boxed{<the form>}\ndecimals: \\boxed{0.5}';
  expect(readRewrites(replyOf({ text }).visible)).toEqual([{ family: 'decimals', form: '0.5' }]);
});
