import { createRng, promptFiller } from '@sparring/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { evoenvConfig } from './config';
import { demonstrations } from './demonstrations';
import * as parse from './parse';
import { probesFor } from './probes';
import { fenced, prompts } from './prompts';
import { arithmeticReview } from './review';

const { extractAnswer } = parse;
const extractSource = (text: string) => parse.extractSource({ text });
const extractVerdict = (text: string) => parse.extractVerdict({ text });

it('takes the longest finished python block', () => {
  expect(extractSource(`${fenced('a = 1')}\ntext\n\`\`\`\nnot python at all\n\`\`\`\n${fenced('a = 100')}`)).toBe(
    'a = 100',
  );
  expect(parse.extractSource({ text: '```python\ncut off', stop: 'length' })).toBeNull();
  expect(extractSource('```python\n```')).toBeNull();
});

it('takes the last answer and the last verdict', () => {
  expect(extractAnswer({ text: '<answer>1</answer> no, <answer> 2 3 </answer>', stop: 'stop' }, 'paper')).toBe('2 3');
  expect(extractAnswer({ text: 'It is 2. <answer>2', stop: 'length' }, 'paper')).toBeNull();
  expect(extractAnswer({ text: 'Answer: -12.\n', stop: 'stop' }, 'compact')).toBe('-12');
  expect(extractAnswer({ text: 'Answer: 12', stop: 'length' }, 'compact')).toBeNull();
  expect(extractVerdict('<verdict>correct</verdict> Wait. <verdict> Has_Bugs </verdict>')).toBe('has_bugs');
  expect(extractVerdict('It is correct. <verdict>fine</verdict>')).toBe('missing');
});

it('probes any reference with all three kinds of answer, and never with itself', () => {
  const references = fc.oneof(
    fc.string().map((text) => text.trim()),
    fc.array(fc.bigInt(), { minLength: 1 }).map((list) => list.join(' ')),
  );
  const property = fc.property(references.filter(Boolean), (reference) => {
    const probes = probesFor({ seed: 0, difficulty: 0, prompt: '', state: 0, score: 1, reference }, []);
    expect(new Set(probes.map(({ kind }) => kind)).size).toBe(3);
    expect(probes.map(({ response }) => response)).not.toContain(reference);
  });
  fc.assert(property, { seed: 1, examples: [['q'], ['aa'], ['0']] });
});

it('has a stand-in reviewer that accepts only sums that it can check', () => {
  const verdict = (prompt: string, reference: string) => arithmeticReview([{ prompt, reference }]).verdict;
  expect(verdict('Compute 3 - 4 * 2.', '-5')).toBe('correct');
  expect(verdict('Compute 3 - 4 * 2.', '-2')).toBe('has_bugs');
  expect(verdict('Say 7.', '7')).toBe('has_bugs');
  expect(verdict('Divide 3 + 4 by 2.', '7')).toBe('has_bugs');
});

it.each(['compact', 'paper'] as const)('demonstrates right answers and readable programs in the %s style', (style) => {
  const settings = { config: evoenvConfig.parse({ style }), prompt: promptFiller(prompts) };
  for (const { role, messages, opening = '', reply } of demonstrations(settings, 60, createRng(1))) {
    const [text, prompt] = [opening + reply, messages[0]!.content];
    if (role === 'generator') expect(extractSource(text)).toContain('self.ref_answer');
    else
      expect(arithmeticReview([{ prompt, reference: extractAnswer({ text, stop: 'stop' }, style)! }]).verdict).toBe(
        'correct',
      );
  }
});
