import { expect, it } from 'vitest';
import { gradeChoice } from '../choice';
import { gradeMath, mathEquivalent } from '../maths/grade';
import { gradeText } from '../text/grade';
import { lastTagged } from './marked';

const r = String.raw;
const GRADERS = {
  math: ['24', '25', (reply: string) => gradeMath('24', reply)],
  choice: ['B', 'C', (reply: string) => gradeChoice({ answers: ['B'], choices: ['red', 'tan', 'blue'] }, reply)],
  exact: ['Paris', 'Rome', (reply: string) => gradeText('exact', ['Paris'], reply)],
} as const;

it.each([
  r`So \boxed{@}. I have put it in \boxed{...} as asked.`,
  r`\boxed{@}, in the form $\boxed{\text{your answer}}$.`,
  'You asked for \\boxed{...}.\nAnswer: @',
  'Answer: @\nThe format was "the answer is \\boxed{\\ldots}',
  '<answer>@</answer> I have put it between <answer> and </answer>.',
  '<answer>@</answer>\nIt is in the <answer> tags.',
  r`I could reply inside <answer></answer>, but here is \boxed{@}`,
  '< Answer >@</ Answer >',
  '<final_answer>@</final_answer>',
  '[ANSWER]@[/ANSWER]',
  '<|begin_of_box|>@<|end_of_box|>',
  '<answer>@',
  "{'answer': '@'}",
  '{"result": {"Final Answer": "@"}}',
  "My code gave {'answer': 'x'}, which is off. \\boxed{@}",
])('every grader finds the answer of %j', (reply) => {
  for (const [right, wrong, grade] of Object.values(GRADERS))
    expect([right, wrong].map((answer) => grade(reply.replace('@', answer)).status)).toEqual(['ok', 'wrong']);
});

it('finds no answer in a restated format alone', () => {
  for (const [, , grade] of Object.values(GRADERS)) expect(grade(r`\boxed{...}`).status).toBe('unparseable');
});

it('keeps the digits and the backslashes of a JSON field', () => {
  expect(lastTagged('{"answer": 12345678901234567891}')?.content).toBe('12345678901234567891');
  expect(lastTagged(r`{"answer": "\frac{1}{2} \times 3"}`)?.content).toBe(r`\frac{1}{2} \times 3`);
});

it.each([
  ['omega*r*sin(theta)', r`\omega r\sin\theta`, true],
  ['lambda/(2*mu)', r`\frac{\lambda}{2\mu}`, true],
  ['omega0^2', r`\omega_0^2`, true],
  ['N0*exp(-k*t)', 'N_0 e^{-kt}', true],
  ['m1*m2/(m1+m2)', r`\frac{m_1 m_2}{m_1+m_2}`, true],
  ['C(n,2)', r`\binom{n}{2}`, true],
  ['C(n,2)', 'n(n-1)/2', true],
  ['C(5,2)', r`\binom{5}{2}`, true],
  ['omega*r', r`\Omega r`, false],
  ['m1-m2', 'm_2-m_1', false],
  ['x2', 'x^2', false],
  ['x2', '2x', false],
  ['a12', 'a_1 2', false],
  ['A1B2', 'B2A1', false],
  ['1A16', '1A_{16}', false],
  ['C(n,2)', r`\binom{n}{3}`, false],
  ['C(4,2)', '6', false],
])('takes the typed %s for %s: %s', (typed, set, same) => {
  expect(mathEquivalent(typed, set)).toBe(same);
});

it.each([
  ['CO2', r`\text{CO}_2`, true],
  ['H2O', r`\mathrm{H_{2}O}`, true],
  ['H_2SO_4', r`\ce{H2SO4}`, true],
  ['Ca(OH)₂', r`\text{Ca(OH)}_2`, true],
  ['CO2', r`\text{CO}`, false],
  ['CO2', r`\text{CO}_3`, false],
])('takes the formula %s for %s: %s', (gold, answer, same) => {
  expect(gradeText('exact', [gold], `\\boxed{${answer}}`).correct).toBe(same);
});
