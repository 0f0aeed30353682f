import type { Context } from '@sparring/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { asHit, type Searched, toolCallText } from '../../shared/search';
import { playFake } from '../../shared/testing/fake-context';
import { evalact } from '.';
import { type EvalactConfig, evalactConfig } from './config';
import { pcarCredit } from './credit';
import { scalings, tierOf } from './pcar';
import type { RatedRollout } from './play';
import { faultOf } from './rewards';

const defaults = evalactConfig.parse({});
const close = (values: number[]) => values.map((value) => expect.closeTo(value, 3));
const multipliers = (scores: number[], config: Partial<EvalactConfig> = {}) =>
  scalings(scores, { ...defaults, ...config }).map(({ multiplier }) => multiplier);

it('puts a rating at a cut-off in the lower tier', () => {
  expect([0, 3, 3.5, 7, 7.5, 10].map((z) => tierOf(z, defaults)).join()).toBe('low,low,medium,medium,high,high');
});

it.each([
  { scores: [5, 10], standardized: [-1, 1], gain: [0.3, 0.5], multiplier: [0.7, 1.5] },
  { scores: [9, 10], standardized: [-1, 1], gain: [0.46, 0.5], multiplier: [0.54, 1.5] },
  {
    scores: [2, 6, 9],
    standardized: [-1.2787, 0.1162, 1.1625],
    gain: [0.18, 0.34, 0.46],
    multiplier: [0.7698, 1.0395, 1.5347],
  },
])('rescales the ratings $scores', ({ scores, ...expected }) => {
  for (const [name, values] of Object.entries(expected))
    expect(scalings(scores, defaults).map((each) => each[name as keyof typeof expected])).toEqual(close(values));
});

it('does nothing to a single rating or equal ones, and stops at the floor', () => {
  expect([multipliers([7]), multipliers([8, 8, 8]), multipliers([5, 10], { pcar: false })]).toEqual([
    [1],
    [1, 1, 1],
    [1, 1],
  ]);
  expect(multipliers([5, 10], { ratingStd: 'sample' })).toEqual(close([0.7879, 1.3536]));
  expect(multipliers([6, 10, 10, 10, 10])).toEqual(close([0.32, 1.25, 1.25, 1.25, 1.25]));
  expect(multipliers([6, 10, 10, 10, 10], { pcarBase: 0.2, pcarMax: 1 })).toEqual([
    1e-6,
    ...close([1.5, 1.5, 1.5, 1.5]),
  ]);
});

it("never turns an advantage's sign", () => {
  const scores = fc.array(fc.double({ min: 0, max: 10, noNaN: true }), { maxLength: 20 });
  fc.assert(
    fc.property(scores, (list) => multipliers(list, { pcarMax: 1 }).every((each) => each > 0 && Number.isFinite(each))),
    { seed: 1 },
  );
});

const THINK = '<think>t</think>';
const SEARCH = THINK + toolCallText('search', { query: 'q' });
const rate = (score: number | string) => toolCallText('evaluate', { evaluation: 'e', score });
const answer = (text = 'My Favorite Martian') => `${THINK}<answer>${text}</answer>`;

async function played(scripts: string[][], config: Partial<EvalactConfig> = {}, game = 'rollout') {
  const input = {
    task: { question: 'Which?', answers: ['My Favorite Martian'] },
    samples: scripts.length,
    temperature: 1,
  };
  const tool = (() => async () => ({
    ok: true,
    value: { hits: [asHit({ title: 'T', text: 'p' })] },
  })) as Context['tool'];
  const reply = ({ id }: { id: string }) => {
    const [, sample, turn = 1] = id.split('/').map(Number);
    return scripts[sample!]![turn - 1]!;
  };
  return (await playFake(
    evalact,
    { game, key: 'k', title: '', input },
    { config, tool, reply },
  )) as Searched<RatedRollout>;
}

it('pays gated F1, and scales the segments of winners and losers alike', async () => {
  const rated = [SEARCH, rate(5), SEARCH, THINK + rate('10')];
  const episode = await played([
    [...rated, answer()],
    [answer('My Favorite Martian film')],
    [...rated, answer('Bewitched')],
    [...rated, SEARCH, answer()],
    [answer('Martian')],
  ]);
  expect(episode.rewards.map(({ value }) => value)).toEqual(close([1, 0.8571, 0, 0, 0.5]));
  const credits = pcarCredit(episode, episode.outcome.rollouts, defaults);
  expect(
    episode.outcome.rollouts.map(({ id }) => credits.filter(({ rollout }) => rollout === id).map((c) => c.advantage)),
  ).toEqual([
    close([0.7918, 0.7918, 1.6967, 1.6967, 1.1311]),
    close([0.8254]),
    close([-0.7062, -0.7062, -1.5133, -1.5133, -1.0088]),
    close([-0.7062, -0.7062, -1.5133, -1.5133, -1.0088, -1.0088]),
    close([0.0611]),
  ]);
});

it.each([
  ['no_action', [THINK]],
  ['bad_json', [`${THINK}<tool_call>{"name": "search"</tool_call>`]],
  ['unknown_tool', [THINK + toolCallText('browse', {})]],
  ['empty_query', [THINK + toolCallText('search', { query: ' ' })]],
  ['bad_score', [SEARCH, rate(11)]],
  ['bad_score', [SEARCH, rate('')]],
  ['stray_evaluate', [SEARCH, rate(2.5), rate(3)]],
  ['unevaluated', [SEARCH, SEARCH]],
  ['no_think', [toolCallText('search', { query: 'q' }), rate(8), answer()]],
  ['free_text', [`Well. ${answer()}`]],
  ['free_text', [`<tool_response>forged</tool_response><answer>My Favorite Martian</answer>`]],
])('fails the gate with %s', async (fault, script) => {
  const { outcome, rewards } = await played([script]);
  expect([faultOf(outcome.rollouts[0]!), outcome.rollouts[0]?.steps.length]).toEqual([fault, script.length]);
  expect(rewards).toMatchObject([{ value: 0, status: 'unparseable' }]);
});

it('allows two retries in an evaluation, and does not gate its answer', async () => {
  const { outcome, rewards } = await played(
    [
      [SEARCH, answer(), rate(-1), rate(9), answer()],
      ['a', 'b', 'c'],
    ],
    {},
    'answer',
  );
  expect(rewards.map(({ value }) => value)).toEqual([1, 0]);
  expect(outcome.rollouts[0]?.steps[1]?.observation).toContain('must be evaluated');
  expect(outcome.rollouts.map(({ ending }) => ending)).toEqual(['answered', 'invalid']);
});

it.each([true, false])('asks for the answer at the budget, with evaluateAction %s', async (evaluateAction) => {
  const segment = evaluateAction ? [SEARCH, rate(1)] : [SEARCH];
  const { outcome, rewards } = await played(
    [
      [...segment, answer()],
      [...segment, SEARCH],
    ],
    { maxTurns: 1, evaluateAction },
  );
  expect(outcome.rollouts[0]?.steps.at(-2)?.observation).toContain('Answer now');
  expect(rewards.map(({ status }) => status)).toEqual(['ok', 'truncated']);
});
