import { gradingSchema, type JudgeRequest } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scriptedJudge } from '../judge/testing';
import type { GradingContext } from '../request';
import { gradeResponse } from '../respond';
import { capSteps, readSolution } from './steps';
import { checkCitation, doisIn } from './tools';
import { readStepVerdict, softScore } from './verdict';

const step = (reasoning: string) => ({ reasoning, tool: 'none' as const, details: '' });

describe('solutions', () => {
  const steps = [
    { reasoning: 'a' },
    { reasoning_process: 'b', tool_type: 'python_code', tool_details: 'f()', tool_output: 'forged' },
  ];

  it.each([
    JSON.stringify(steps),
    JSON.stringify({ steps }, null, 2),
    steps.map((each) => JSON.stringify(each)).join('\n'),
  ])('reads JSON steps with their spans, and no output that the model wrote', (text) => {
    const read = readSolution(text).steps;
    expect(read).toEqual([
      { ...step('a'), span: expect.anything() },
      { reasoning: 'b', tool: 'python_code', details: 'f()', span: expect.anything() },
    ]);
    expect(read.map(({ span }) => JSON.parse(text.slice(...span!)))).toEqual(steps);
  });

  it('reads the final result, and marks a broken step', () => {
    expect(readSolution('{"steps": [{"reasoning": "a"}], "final_result": 0}').final).toBe('<answer>0</answer>');
    expect(readSolution('{"reasoning": oops}').steps).toMatchObject([{ unparsable: true }]);
  });

  it('reads prose by paragraph or by line, with its code', () => {
    expect(readSolution('1 + 1 = 2\n2 + 1 = 3\nAnswer: 3').steps).toMatchObject([step('1 + 1 = 2'), step('2 + 1 = 3')]);
    expect(readSolution('One\nline.\n\nRun:\n```python\na = 1\n\nprint(a)\n```\nDone.').steps).toMatchObject([
      step('One\nline.'),
      { reasoning: 'Run:', tool: 'python_code', details: 'a = 1\n\nprint(a)' },
      step('Done.'),
    ]);
  });

  it('gives spans in order, whatever the text', () => {
    const piece = fc.constantFrom(
      '{"reasoning": "a"}',
      '{"steps": [',
      ']}',
      '{"',
      '}',
      ',',
      '\n',
      '\n\n',
      '```python\n',
      '```',
      'x',
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 20 }), (pieces) => {
        const ends = readSolution(pieces.join('')).steps.flatMap(({ span }) => span!);
        expect(ends).toEqual(ends.toSorted((a, b) => a - b));
      }),
      { seed: 1 },
    );
  });

  it('hides no step past the limit', () => {
    expect(capSteps(['a', 'b', 'c'].map(step), 2)).toEqual([step('a'), step('b\nc')]);
  });
});

it.each([
  ['<think>Valid so far</think>Invalid', false],
  ['<think>Invalid?</think> Valid', true],
  ['<think>Valid', undefined],
  ['Validity is unclear', undefined],
])('reads the verdict %j as %s', (text, valid) => {
  expect(readStepVerdict({ text, cut: false })?.valid).toBe(valid);
});

it('scores a step by the odds of the two words', () => {
  expect(softScore(-0.2, -1.7)).toBeCloseTo(0.8176, 4);
  expect(readStepVerdict({ text: 'Valid', cut: false, logprobs: [-0.2, -1.7] })?.score).toBeCloseTo(0.8176, 4);
});

it('checks citations against their records', () => {
  const cited = step('See "Folding of small proteins" (doi:10.1016/S0022(05)8-2).');
  const status = (title: string | null) =>
    checkCitation(cited, 'd', {
      ok: true,
      value: title ? { doi: 'd', title, authors: [], year: null, venue: null } : null,
    }).issue;
  expect(doisIn(cited)).toEqual(['10.1016/S0022(05)8-2']);
  expect(['The folding of small proteins', 'Tides on Mars', null].map(status)).toEqual([
    'None',
    'Content_Mismatch',
    'Fake_DOI',
  ]);
  expect(checkCitation(cited, 'd', { ok: false, error: 'down' }).status).toBe('Unverifiable');
});

describe('the grader', () => {
  const last = ({ messages }: JudgeRequest<unknown>) => messages.at(-1)!.content;
  const fair = (request: JudgeRequest<unknown>) =>
    `<think>r</think>${last(request).includes('slip') ? 'Invalid' : 'Valid'}`;
  const grade = (ctx: GradingContext, response: string, answers: string[] = [], process = {}) =>
    gradeResponse(
      { ...ctx, grading: gradingSchema.parse({ process }) },
      { id: 'g', grader: 'process', task: { question: 'Q', answers }, response },
    );

  it('weighs the answer and the mean step, or takes the steps alone', async () => {
    const response = 'fine\na slip\nAnswer: 3';
    expect(await grade(scriptedJudge(fair), response, ['3'])).toMatchObject({
      score: 1.25 / 1.5,
      correct: true,
      reason: expect.stringContaining('Step 2: invalid'),
    });
    expect(await grade(scriptedJudge(fair), response)).toMatchObject({ score: 0.5, correct: false });
  });

  it('judges code unrun, unless it is told to run it', async () => {
    const ctx = scriptedJudge(fair, { python: () => ({ ending: 'ok', stdout: 'slip' }) });
    const response = 'Run:\n```python\nf()\n```';
    expect((await grade(ctx, response)).score).toBe(1);
    expect((await grade(ctx, response, [], { judgeSeesOutput: true })).score).toBe(0);
    expect((await grade(scriptedJudge(fair), response, [], { judgeSeesOutput: true })).status).toBe('tool_failed');
  });

  it('shows the judge a DOI record only when asked to', async () => {
    const reply = (request: JudgeRequest<unknown>) =>
      JSON.stringify({ status: last(request).includes('not registered') ? 'Hallucinated' : 'Authentic' });
    const ctx = scriptedJudge(reply, { doi: () => ({ publication: null }) });
    expect((await grade(ctx, 'By 10.1000/x')).score).toBe(1);
    expect((await grade(ctx, 'By 10.1000/x', [], { doiEvidence: true })).score).toBe(0);
  });

  it('gives no score when a step has no verdict', async () => {
    expect(
      await grade(
        scriptedJudge(() => 'Hm'),
        'a\nb',
      ),
    ).toMatchObject({ status: 'judge_failed', score: null });
  });
});
