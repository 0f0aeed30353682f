import { policyLoss, range, sum, totalReward } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { standardized } from '../../shared/search';
import { playFake } from '../../shared/testing/fake-context';
import { slate } from '.';
import { stepCredit } from './credit';
import { readRating } from './judging';
import { candidateRewards, drawIndex, drawProbabilities } from './rewards';
import { RULES } from './rules';

const config = slate.config.parse({});
const task = { question: 'Where was Ada born?', answers: ['Oakford'] };
const close = (values) => values.map((value) => expect.closeTo(value, 3.7));
const advantagesOf = (rewards, std?) => standardized(rewards, std).map((each) => each?.advantage ?? null);

function rewardOf(t, [kind, thinking, score]: any[]) {
  const action = kind === 'answer' ? { kind, answer: 'x' } : { kind, queries: ['x'] };
  const verdicts = [
    { rubric: 'thinking', score: thinking },
    { rubric: kind === 'answer' ? 'answer' : 'query', score },
  ];
  return totalReward(candidateRewards({ generation: 'g', text: '', action, verdicts } as any, t, task, config), 'g');
}

describe('rewards and the draw', () => {
  it('pays for answering early', () => {
    expect([1, 2, 3, 4].map((t) => rewardOf(t, ['answer', 0, 0]))).toEqual(close([0.075, 0.05, 0.025, 0]));
  });

  it('compares the candidates of a step, and draws by their advantages', () => {
    const scores = [
      ['search', 1, 1],
      ['search', 1, 0],
      ['search', -1, -1],
      ['answer', 1, 1],
      ['answer', 0, -1],
    ];
    const rewards = scores.map((each) => rewardOf(2, each));
    expect(rewards).toEqual(close([2, 1, -2, 2.05, -0.95]));
    expect(advantagesOf(rewards)).toEqual(close([0.869, 0.319, -1.331, 0.8965, -0.7535]));
    expect(advantagesOf(rewards, 'population')).toEqual(close([0.9716, 0.3567, -1.4881, 1.0023, -0.8424]));
    const probabilities = drawProbabilities(advantagesOf(rewards), config);
    expect(probabilities).toEqual(close([0.3791, 0.1728, 0.0164, 0.3943, 0.0373]));
    expect([0.1, 0.5, 0.9].map((u) => drawIndex(probabilities, u))).toEqual([0, 1, 3]);
    expect(drawProbabilities(advantagesOf(rewards), { ...config, selection: 'best_of_k' })).toEqual([0, 0, 0, 1, 0]);
  });

  it('lets the bonus alone decide a tie', () => {
    const advantages = advantagesOf(range(5).map((i) => rewardOf(1, [i < 4 ? 'search' : 'answer', 1, 1])));
    expect(advantages).toEqual(close([-0.4472, -0.4472, -0.4472, -0.4472, 1.7888]));
    expect(drawProbabilities(advantages, config)[4]).toBeCloseTo(0.8591, 4);
  });

  it('draws evenly from a tied group, and counts an invalid candidate in the baseline', () => {
    expect(advantagesOf([2, 2, 2, 2, 2])).toEqual([0, 0, 0, 0, 0]);
    expect(drawProbabilities([0, 0, 0, 0, 0], config)).toEqual([0.2, 0.2, 0.2, 0.2, 0.2]);
    expect(rewardOf(1, ['invalid'])).toBe(-2);
    expect(advantagesOf([2, 2, 1, 0, -2])).toEqual(close([0.8367, 0.8367, 0.239, -0.3586, -1.5538]));
  });

  it('draws a candidate whenever one can be drawn, and never another', () => {
    const lists = fc.array(fc.option(fc.double({ min: -50, max: 50, noNaN: true })), { minLength: 1 });
    const uniform = fc.double({ min: 0, max: 1, maxExcluded: true, noNaN: true });
    const selections = fc.constantFrom('softmax' as const, 'best_of_k' as const);
    const property = fc.property(lists, uniform, selections, (advantages, u, selection) => {
      const drawn = drawIndex(drawProbabilities(advantages, { selection, eta: 0.01 }), u);
      expect(drawn === null ? advantages.every((each) => each === null) : advantages[drawn] !== null).toBe(true);
    });
    fc.assert(property, { seed: 8, numRuns: 200 });
  });
});

describe('the loss', () => {
  const episodeOf = (index, sizes, rewards): any => ({
    index,
    events: sizes.map((size, j) => ({ kind: 'generation', id: `${j}`, tokens: range(size) })),
    rewards: rewards.map((value, j) => ({ generation: `${j}`, value, weight: 1 })),
    outcome: { rollouts: [{ levels: [{ candidates: sizes.map((_, j) => ({ generation: `${j}` })) }] }] },
  });

  it('averages over tokens and then over candidates', () => {
    const ratios = [
      [1, 1.3],
      [0.7, 1, 1.1],
    ];
    const loss = { kind: 'ppo', clipLow: 0.2, clipHigh: 0.2, dualClip: null, kl: 0, entropy: 0 } as any;
    const terms = stepCredit([episodeOf(0, [2, 3], [2, 0])], 'sample').map(({ advantage, weight = 0 }, j) => {
      const each = (value) => ratios[j].map(() => value);
      const input = { samplerLogprobs: each(0), advantages: each(advantage), weights: each(weight) };
      return -policyLoss(loss, { ...input, logprobs: ratios[j].map(Math.log) }).loss;
    });
    expect(terms.map((term) => 2 * term)).toEqual(close([0.7778, -0.6835]));
    expect(sum(terms)).toBeCloseTo(0.0471, 4);
  });

  it('weighs a token by the batch, k and its candidate', () => {
    const episodes = range(32).map((i) => episodeOf(i, [40, 100, 1, 1, 1], [1, 0, 0, 0, 0]));
    const [short, long] = stepCredit(episodes, 'sample');
    expect([short.weight, long.weight]).toEqual([1.5625e-4, 6.25e-5]);
  });
});

it.each([
  ['<explanation>3 hops</explanation><score>+1</score>', 1],
  ['<score>1</score> or rather <score> −1 </score>', -1],
  ['<score>-0</score>', 0],
  ['<score>2</score>', undefined],
  ['I give it 1', undefined],
])('reads the score of %s', (reply, score) => expect(readRating({ text: reply, cut: false })?.score).toBe(score));

it('has rules that tell known names from invented ones', () => {
  const known = { history: task.question, earlierQueries: ['ada'], golds: ['Old Oakford'], thought: '', action: '' };
  const scores = (rubric, field, texts) => texts.map((text) => RULES[rubric]({ ...known, [field]: text }).score);
  expect(scores('thinking', 'thought', ['Find Ada.', 'Look. Then see.', 'Find Bob.'])).toEqual([1, 0, -1]);
  expect(scores('query', 'action', ['Ada birthplace', 'towns', 'Ada', 'Bob'])).toEqual([1, 0, -1, -1]);
  expect(scores('answer', 'action', ['old oakford', 'Oakford', 'Rome'])).toEqual([1, 0, -1]);
});

describe('endings', () => {
  const problem = { game: 'rollout', key: 'k', title: '', input: { task, samples: 2, temperature: 1 } };
  const played = async (text, result, more = {}): Promise<any> => {
    const tool = () => async () => result;
    return playFake(slate, problem, {
      config: { reward: 'rule', maxTurns: 2, ...more },
      reply: () => text,
      tool,
    } as any);
  };
  const found = { ok: true, value: { hits: [] } };

  it.each([
    ['Hmm', found, {}, 'invalid', 1],
    ['<search>Ada</search>', found, {}, 'turn_limit', 2],
    ['<search>Ada</search>', found, { contextTokens: 10 }, 'context_limit', 1],
    ['<search>Ada</search>', { ok: false, error: 'down' }, {}, 'tool_failed', 1],
  ])('ends %s with %j and %j as %s', async (text, result, more, ending, levels) => {
    const episode = await played(text, result, more);
    const [path] = episode.outcome.rollouts;
    expect([path.ending, path.levels.length]).toEqual([ending, levels]);
    expect(path.steps[1]?.hits).toBeUndefined();
    expect(episode.rewards.some(({ value }) => value === null)).toBe(ending === 'tool_failed');
  });

  it('gives a missing thought −1', async () => {
    const { rewards } = await played('<search>Ada</search>', found);
    expect(rewards[0]).toMatchObject({ name: 'thinking', value: -1 });
  });
});
