import { expect, it } from 'vitest';
import { lastBoxed, withoutEmptyBoxes } from './boxes';

it.each(['', '...', ' … ', '\\ldots', 'answer', '<your answer>', '\\text{final answer}', '\\phantom{0}'])(
  'passes over a box that holds only %j',
  (filler) => {
    expect(lastBoxed(`\\boxed{24}, in \\boxed{${filler}} as asked`)).toBe('24');
    expect(withoutEmptyBoxes(`\\boxed{24}, in $\\boxed{${filler}}$.`)).toBe('\\boxed{24}, in .');
  },
);

it.each(['0.333...', '1, 2, \\ldots', '\\text{no answer}'])('keeps a box that holds %j', (answer) => {
  expect(lastBoxed(`\\boxed{24} \\boxed{${answer}}`)).toBe(answer);
});
