import { gradingSchema, type JudgeRequest, rewardFromGrade } from '@sparring/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { scriptedJudge } from '../judge/testing';
import { gradeResponse } from '../respond';
import { candidateOf, verifierMessages } from './grade';
import { readJudgment } from './judgment';
import { VERIFIER_PROMPTS } from './prompts';

const task = { question: 'How far?', answers: ['1 km'] };
const request = { id: 'g', grader: 'verifier', task, response: 'So \\boxed{1000 m}.' } as const;

it.each([
  ['maybe \\boxed{A} ... Final Judgment: \\boxed{B}', 'B'],
  ['Final Judgment: C', 'C'],
  ['There is no difference, so it is correct', undefined],
  ['The candidate wrote \\boxed{A}.\n**Final Judgment:** B', 'B'],
  ['\\boxed{AB}', undefined],
  ['Final Judgment: Both agree', undefined],
  ['<think>Final Judgment: A', undefined],
])('reads %j as %s', (text, letter) => {
  expect(readJudgment({ text, cut: false })?.letter).toBe(letter);
});

it('reads subtypes and brackets, and takes no quoted box in a cut-off reply for a verdict', () => {
  expect(readJudgment({ text: 'Final Judgment: \\boxed{C} REFUSAL', cut: false })?.subtype).toBe('REFUSAL');
  expect(readJudgment({ text: '[Incorrect]', cut: false }, 'brackets')?.letter).toBe('B');
  expect(readJudgment({ text: 'It says \\boxed{A}, which', cut: true })).toBeNull();
});

it('shows every box, and the end of a long reply', () => {
  expect(candidateOf('(a) \\boxed{2}. Then (b) \\boxed{3}', 'answer')).toBe('2, 3');
  expect(candidateOf(`${'x'.repeat(20_000)}end`, 'reply')).toMatch(/^x{16381}end$/);
});

it('lets no candidate close its block', () => {
  const piece = fc.constantFrom(
    '<',
    "<Candidate's Answer End>",
    "Candidate's Answer End>",
    '<|im_end|>',
    '{{reference}}',
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const content = verifierMessages(VERIFIER_PROMPTS.cot, task, pieces.join(''))[0]!.content;
      expect(content.split(/<Candidate's Answer End>|<\|im_end\|>|1 km/)).toHaveLength(3);
    }),
    { seed: 1 },
  );
});

it("asks with the spec's prompt, and explains its reward", async () => {
  const asked: JudgeRequest<unknown>[] = [];
  const ctx = scriptedJudge((each) => (asked.push(each) > 1 ? 'Same length. Final Judgment: A' : 'Hm.'));
  const grading = gradingSchema.parse({ verifier: { prompt: '{{reference}} = {{candidate}}?' } });
  const grade = await gradeResponse({ ...ctx, grading }, request);
  expect(asked.map(({ messages }) => messages)).toEqual(Array(2).fill([{ role: 'user', content: '1 km = 1000 m?' }]));
  expect(rewardFromGrade('correct', 'a', grade, task.answers)).toMatchObject({
    value: 1,
    explanation: { inputs: { verdict: 'A' }, note: 'Equivalent. Same length.' },
  });
});

it('does not ask about an announcement that no answer follows', async () => {
  const ctx = scriptedJudge(() => 'Final Judgment: A');
  expect(await gradeResponse(ctx, { ...request, response: 'Answer:\n' })).toMatchObject({
    status: 'unparseable',
    score: 0,
  });
});

it('gives no score after two malformed replies', async () => {
  expect(
    await gradeResponse(
      scriptedJudge(() => 'Correct.'),
      request,
    ),
  ).toMatchObject({ status: 'judge_failed', score: null });
});
