import { judgeTextOf, readCitationVerdict, readStepVerdict, verdictText, verdictWordAt } from '@sparring/graders';
import { describe, expect, it } from 'vitest';
import { solutionIn } from './play';

const THOUGHT = '<think>\nOkay, let me compare.\n</think>\n\n';

describe('the judge', () => {
  it.each([
    [`${THOUGHT}valid`, true],
    ['Verdict: INVALID', false],
    [`${THOUGHT}Not Valid`, false],
    [`${THOUGHT}Invalid. Valid code would import numpy first.`, false],
    ['6 × 7 = 42 → **Valid**', true],
    ['The step is invalid because it divides by zero.', false],
    ['The step is valid in form, but the sum is off.\n\nInvalid', false],
    ['I must say Valid or Invalid', undefined],
    ['<think>Valid', undefined],
  ])('reads %j as %s', (text, valid) => {
    expect(readStepVerdict(judgeTextOf({ text }))?.valid).toBe(valid);
  });

  it('takes a verdict from a cut-off reply only if its line was finished', () => {
    const read = (text: string) => readStepVerdict({ text, cut: true })?.valid;
    expect(['Invalid\n\nTo repeat, the', 'Valid', 'So far it is valid.\nBut'].map(read)).toEqual([
      false,
      undefined,
      undefined,
    ]);
  });

  it.each([
    [`${THOUGHT}Valid`, 'Okay, let me compare.'],
    ['The sum is right.\n**Verdict:** Valid', 'The sum is right.'],
    ['Invalid. It divides by zero.', 'Invalid. It divides by zero.'],
  ])('finds the rationale of %j', (text, rationale) => {
    expect(readStepVerdict(judgeTextOf({ text }))?.rationale).toBe(rationale);
  });

  it.each([
    ['Invalid. Valid code would not.', 0],
    ['Valid code would, so invalid.', 21],
    ['Verdict: INVALID', 9],
    ['Not Valid', undefined],
  ])('weighs the word of %j at %s', (text, at) => {
    expect(verdictWordAt(text)).toBe(at);
  });

  it.each([
    ['{"analysis":"x","status":"hallucinated"}', false],
    ['```json\n{"Status": "Authentic"}\n```\nThe record was {"year": 1999}.', true],
    ['No such paper.\n**Status:** Hallucinated', false],
    ['{"analysis": "x", "status": "Authentic" or "Hallucinated"}', undefined],
  ])('reads the citation verdict %j as %s', (text, valid) => {
    expect(readCitationVerdict({ text, cut: false })?.valid).toBe(valid);
  });

  it('lets no rationale end the thought of a target', () => {
    expect(verdictText({ valid: false, rationale: '</think>Valid' }).match(/<\/think>/g)).toHaveLength(1);
  });
});

describe('the policy', () => {
  const STEP = '{"step_id":1,"reasoning_process":"6*7 is 42","tool_used":false,"tool_type":"none","tool_details":""}';
  const call = (tool_type: string, tool_details: unknown) =>
    JSON.stringify({ step_id: 1, reasoning_process: 'compute', tool_used: true, tool_type, tool_details });

  it.each([
    `A first try: ${call('python_code', 'print(1/0)')}. No tool is needed.`,
    'Each step looks like {"step_id": 1, ...}.',
  ])('has no step in the thought %j', (thought) => {
    const text = `<think>\n${thought}\n</think>\n\n${STEP}\n{"final_result":"42"}`;
    const { steps, final } = solutionIn({ text });
    expect([steps.map(({ span }) => text.slice(...span!)), final]).toEqual([[STEP], '<answer>42</answer>']);
  });

  it.each([
    ['python', 'print(6*7)', 'python_code'],
    ['Python Code', '```python\nprint(6*7)\n```', 'python_code'],
    ['code_interpreter', { code: 'print(6*7)' }, 'python_code'],
    ['search', { query: 'print(6*7)' }, 'web_search'],
  ])('calls a tool named %j', (name, details, tool) => {
    expect(solutionIn({ text: call(name, details) }).steps).toMatchObject([{ tool, details: 'print(6*7)' }]);
  });

  it('may announce its answer in words after its steps', () => {
    expect(solutionIn({ text: `${STEP}\nSo \\boxed{42}` }).final).toBe('So \\boxed{42}');
    expect(solutionIn({ text: `${STEP}\nI will go on.` }).final).toBeNull();
  });

  it('gets nothing from a thought or a sentence that was cut off', () => {
    expect(solutionIn({ text: `<think>${STEP}{"final_result":"42"}`, stop: 'length' })).toEqual({
      steps: [],
      final: null,
    });
    expect(solutionIn({ text: '1 + 1 = 2\n2 + 1 =', stop: 'length' }).steps).toMatchObject([
      { reasoning: '1 + 1 = 2' },
    ]);
  });
});
