import { lossWeights, policyLoss, range, sum, totalReward } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { interleave, standardized } from '../../shared/search';
import { playFake } from '../../shared/testing/fake-context';
import { masksearch } from '.';
import { fillsIn, maskable, masked, namesAndNumbers, overlaps, perplexity, rampTask } from './masking';
import { queriesIn } from './protocol';
import { hasSignal, readCorrect, recall, recallScores, rolloutRewards } from './rewards';
import { hasStalled, stagesOf } from './stages';

const defaults = masksearch.config.parse({});
const close = (values) => values.map((value) => expect.closeTo(value, 3.7));
const ADA = 'Ada Lovelace was born in London in 1815 and worked with Charles Babbage.';
const blanks = maskable(ADA, 'Ada Lovelace', namesAndNumbers(ADA));
const ada = rampTask(ADA, { title: 'Ada Lovelace', source: 'k', blanks });
const FILLED = 'Ada Lovelace was born in Paris in 1815 and worked with Babbage.';

describe('items', () => {
  const built = async (row, options = {}): Promise<any> =>
    (await playFake(masksearch, { game: 'item', key: 'k', title: '', input: { key: 'k', row } }, options)).outcome;

  it('masks whole words that stand once, and never the title', () => {
    expect(ada.question).toBe('Ada Lovelace was born in [mask] in [mask] and worked with [mask].');
    expect(maskable(ADA, 'Ada Lovelace', ['in', 'Lon', 'Rome', '', '.', 'ada lovelace', 'London', 'London '])).toEqual([
      { text: 'London', start: 25 },
    ]);
  });

  it('reads back what was put in the masks', () => {
    expect(fillsIn(FILLED, ADA, blanks)).toEqual(['Paris', '1815', 'Babbage']);
    expect(fillsIn(FILLED.replace('worked', 'fought'), ADA, blanks)).toEqual(['Paris', null, null]);
    const words = fc.uniqueArray(fc.stringMatching(/^[a-z]{3}$/), { minLength: 4 });
    const property = fc.property(words, (all) => {
      const paragraph = `${all.join(' ')}.`;
      const hidden = all.filter((_, i) => i % 2);
      const own = maskable(paragraph, '', hidden);
      expect(masked(paragraph, own).split('[mask]')).toHaveLength(hidden.length + 1);
      expect(fillsIn(paragraph, paragraph, own)).toEqual(hidden);
    });
    fc.assert(property, { seed: 8, numRuns: 100 });
  });

  it.each([
    ['It has a [mask] in 1815.', '{"spans": ["1815"]}', /already/],
    ['Ada Byron left in 1815.', '{"spans": ["Ada Byron"]}', /begin with a mask/],
    ['Ada left in 1815.', '{"spans": ["1816"]}', /No span/],
    ['Ada left in 1815.', 'The year.', /twice/],
  ])('drops %s with %s', async (text, list, cause) => {
    expect((await built({ title: 'Ada', text }, { reply: () => list })).dropped).toMatch(cause);
  });

  it('puts a missing title in front, and asks the extractor again', async () => {
    const reply = ({ id }) => (id.endsWith('again') ? '{"spans": ["New York", "York"]}' : 'Sure!');
    const { task, spans } = await built({ title: 'Ada', text: 'She saw New York.' }, { reply });
    expect(task.question).toMatch(/^Ada: She saw (New )?\[mask\]\.$/);
    expect(overlaps(spans[0], spans[1])).toBe(true);
  });

  it('masks the span of the highest perplexity first', async () => {
    const scores = { London: [-1], 1815: [-3, -0.4, -0.2], 'Charles Babbage': [-2.5, -0.5] };
    expect([scores.London, scores[1815], scores['Charles Babbage']].map(perplexity)).toEqual(
      close([Math.E, 3.3201, 4.4817]),
    );
    const config = { extractor: 'rule', masking: 'ppl', maxMasks: 1 };
    const { task } = await built(
      { title: 'Ada Lovelace', text: ADA },
      { config, logprobs: async ({ reply }) => scores[reply] },
    );
    expect(task.question).toBe(ADA.replace('Charles Babbage', '[mask]'));
  });
});

describe('rewards', () => {
  function paid(answer, task, changes, thought = '<think>t</think>') {
    const steps = [
      { generation: 'g', text: `${thought}<answer>${answer}</answer>`, action: { kind: 'answer', answer } },
    ];
    return totalReward(
      rolloutRewards({ id: 'g', steps, ending: 'answered', answer } as any, task, { ...defaults, ...changes }),
      'g',
    );
  }

  it('measures recall on the paragraph or on the spans', () => {
    const both = (answer) =>
      (['paragraph', 'spans'] as const).map(
        (scoreAgainst) => recallScores(answer, ada, { ...defaults, scoreAgainst }).recall,
      );
    expect([both(ada.question), both(FILLED)]).toEqual([close([0.6923, 0]), close([0.8462, 0.5])]);
    expect([recall('York city', ['New York, New York']), recall('Oslo or Rome or Lima', ['Rome'])]).toEqual([0.25, 1]);
  });

  it('charges for length', () => {
    const task = { question: '', answers: ['two words'] };
    const answers = [16, 24, 32, 64, 256, 1000].map((length) => `two words${' x'.repeat(length - 2)}`);
    const changes = { answerReward: 'recall_penalty' };
    expect(answers.map((answer) => recallScores(answer, task, defaults).penalty)).toEqual(
      close([0, 0.117, 0.2, 0.4, 0.8, 0.8]),
    );
    expect(answers.map((answer) => paid(answer, task, changes))).toEqual(close([1, 0.9415, 0.9, 0.8, 0.6, 0.6]));
    expect([paid('x '.repeat(1000), task, changes, ''), paid('', task, changes)]).toEqual(close([-0.4, 0]));
  });

  it('reads a verdict by whole words', () => {
    const replies = [
      '<verdict>INCORRECT</verdict>',
      'Not incorrect. <verdict> correct </verdict>',
      '<verdict>not correct</verdict>',
      'A',
    ];
    expect(replies.map((text) => readCorrect({ text, cut: false }))).toEqual([false, true, false, null]);
  });
});

describe('DAPO', () => {
  it('keeps a group that differs in format alone only under the filter `reward`', () => {
    const advantages = (rewards) => standardized(rewards).map((each) => each?.advantage);
    expect(advantages([1, 0.5, 0.5, 0])).toEqual(close([1.2247, 0, 0, -1.2247]));
    expect(advantages([0.5, 0.5, 0, 0.5])).toEqual(close([0.5, 0.5, -1.5, 0.5]));
    const episode: any = {
      outcome: { rollouts: range(4).map((i) => ({ steps: [{ generation: `${i}` }] })) },
      rewards: [1, 1, 0, 1].flatMap((value, i) => [
        { name: 'answer', generation: `${i}`, value: 0, weight: 0.5 },
        { name: 'format', generation: `${i}`, value, weight: 0.5 },
      ]),
    };
    expect((['reward', 'correctness', 'off'] as const).map((filter) => hasSignal(episode, filter))).toEqual([
      true,
      false,
      true,
    ]);
  });

  it('clips higher above, and averages over all tokens', () => {
    const loss = { kind: 'ppo', clipLow: 0.2, dualClip: null, kl: 0, entropy: 0, ...masksearch.training.loss } as any;
    const term = (advantage) => (ratio) =>
      -policyLoss(loss, { logprobs: [Math.log(ratio)], samplerLogprobs: [0], advantages: [advantage], weights: [1] })
        .loss;
    const terms = [[1, 1.35, 0.9].map(term(1.2)), [0.75, 1].map(term(-0.8))];
    expect(terms).toEqual([close([1.2, 1.536, 1.08]), close([-0.64, -0.8])]);
    const weights = lossWeights(
      terms.map(({ length }) => ({ role: '', trainedTokens: length, maxTokens: 9 })),
      'token_mean',
    );
    expect(sum(terms.map((own, i) => sum(own) * weights[i]))).toBeCloseTo(0.4752, 4);
  });
});

it('reads each form of search, and interleaves the results', () => {
  const bodies = [
    '[{"query": "a", "intent": 1}, {"query": "b"}]',
    '{"queries": ["a", " a", 3, "b"]}',
    '[{"query": "a"',
    '1815',
    '[]',
  ];
  expect(bodies.map(queriesIn)).toEqual([['a', 'b'], ['a', 'b'], ['[{"query": "a"'], ['1815'], []]);
  expect(
    interleave([[...'abcd'], [...'ef'], [...'ghijk']])
      .slice(0, defaults.maxHits)
      .join(''),
  ).toBe('aegbfhcidj');
});

describe('stages', () => {
  const checksOf = (scores) =>
    scores.map((score, i) => ({ phase: 'question RL', after: 25 * (i + 1), score, byMasks: {} }));

  it('ends RL after 150 steps without a better check', () => {
    const flat = [0.1, 0.5, 0.5, null, 0.4, 0.5, 0.2];
    expect([flat, [...flat, 0.5], [...flat, 0.6]].map((scores) => hasStalled(checksOf(scores), 150))).toEqual([
      false,
      true,
      false,
    ]);
    const state = { tallies: [], checks: checksOf([...flat, 0.5]) };
    const stages = [...stagesOf({ config: { ...defaults, pretrain: 'none' }, state }, 1000)];
    expect(sum(stages.map(({ kind, steps }) => (kind === 'rl' ? steps : 0)))).toBe(200);
    expect(stages.at(-1)?.kind).toBe('evaluate');
  });

  it('asks for no model that its recipe does not use', () => {
    const modelsOf = (changes) => [
      ...new Set(Object.values(masksearch.roles({ ...defaults, ...changes })).map(({ model }) => model)),
    ];
    expect([{ pretrain: 'none' }, {}, { pretrain: 'sft', teacherThresholds: [5] }].map(modelsOf)).toEqual([
      ['policy'],
      ['policy', 'writer'],
      ['policy', 'writer', 'teacher'],
    ]);
  });
});
