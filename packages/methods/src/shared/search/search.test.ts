import {
  findTags,
  gae,
  groupAdvantages,
  klEstimate,
  policyLoss,
  sum,
  topKDivergence,
  valueLoss,
  whiten,
  withoutTags,
} from '@sparring/core';
import { qaCover, qaExact, qaF1, qaNormalize } from '@sparring/graders';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { searchR1 } from '../../search-agents/search-r1';
import { playFake } from '../testing/fake-context';
import { standardized } from './credit';
import { fairCap, interleave } from './retrieval';
import { blocksOf } from './tags';
import { turnOf } from './turn';

const close = (values) => values.map((value) => expect.closeTo(value, 3.7));
const seeded = { seed: 8, numRuns: 200 };

describe('answer metrics', () => {
  it.each([
    ['The  U.S.-born "A-Team"!', 'usborn ateam'],
    ['España', 'españa'],
    ['1914–1918', '1914–1918'],
    ['The The', ''],
  ])('normalises %s', (text, expected) => expect(qaNormalize(text)).toBe(expected));

  it.each([
    ['the Eiffel Tower.', ['Eiffel Tower'], [1, 1, 1]],
    ['Wilhelm Röntgen', ['Wilhelm Conrad Röntgen'], [0, 0, 0.8]],
    ['born in Bloomsburg, Pennsylvania', ['Bloomsburg', 'Bloomsburg, Pennsylvania'], [0, 1, 0.6667]],
    ['I do not know', ['no'], [0, 1, 0]],
    ['yes it is', ['yes'], [0, 1, 0]],
    ['anything', ['The'], [0, 0, 0]],
  ])('scores %s', (answer, golds, expected) => {
    expect([qaExact(answer, golds), qaCover(answer, golds), qaF1(answer, golds)]).toEqual(close(expected));
  });

  it('can do without the yes/no rule', () => expect(qaF1('yes it is', ['yes'], false)).toBe(0.5));
});

describe('advantages and losses', () => {
  const advantages = (rewards, std?) => standardized(rewards, std).map((each) => each?.advantage);

  it('standardises a group', () => {
    expect(advantages([1, 0, 0, 1, 0])).toEqual(close([1.0954, -0.7303, -0.7303, 1.0954, -0.7303]));
    expect(advantages([1, 0, 0, 1, 0], 'population')).toEqual(close([1.2247, -0.8165, -0.8165, 1.2247, -0.8165]));
    expect(advantages([0.3, 0.3, 0.3])).toEqual([0, 0, 0]);
    expect(advantages([0.7])).toEqual([0.7]);
    expect(standardized([1, null, 0])).toEqual(groupAdvantages([1, null, 0], 'mean_std'));
  });

  it('estimates advantages by token', () => {
    const estimate = (lambda) => gae([0, 0, 0, 1], [0.2, 0.4, 0.5, 0.9], { gamma: 1, lambda });
    expect(estimate(1)).toEqual({ advantages: close([0.8, 0.6, 0.5, 0.1]), returns: close([1, 1, 1, 1]) });
    expect(whiten(estimate(1).advantages)).toEqual(close([1.019, 0.3397, 0, -1.3587]));
    expect(estimate(0.95).advantages).toEqual(close([0.7417, 0.5702, 0.495, 0.1]));
    expect(whiten([0.1, 0.1, 0.1])).toEqual([0, 0, 0]);
    expect([valueLoss(0.9, 0.2, 1, 0.5), valueLoss(0.4, 0.2, 1, 0.5)]).toEqual(close([0.045, 0.18]));
  });

  it('clips the ratio, and leaves masked tokens out', () => {
    const [logprobs, reference] = [
      [-0.7, -2.4, -0.1, -0.5],
      [-1.2, -2, -3, -0.6],
    ];
    const weights = [1 / 3, 1 / 3, 0, 1 / 3];
    const settings = {
      kind: 'ppo',
      normalize: 'token_mean',
      clipLow: 0.2,
      clipHigh: 0.2,
      dualClip: null,
      kl: 0,
      entropy: 0,
    } as const;
    const loss = (advantage) =>
      policyLoss(settings, {
        logprobs,
        samplerLogprobs: [-1, -2, -3, -0.5],
        weights,
        advantages: logprobs.map(() => advantage),
      }).loss;
    expect([loss(1), loss(-1)]).toEqual(close([-0.9568, 1.05]));
    expect(sum(logprobs.map((logprob, t) => weights[t] * klEstimate(logprob, reference[t])))).toBeCloseTo(0.0677, 4);
  });

  it('gives the slope of the divergence to a teacher', () => {
    const chances = fc.array(fc.double({ min: 0.01, max: 0.3, noNaN: true }), { minLength: 3, maxLength: 3 });
    const property = fc.property(chances, chances, (p, q) => {
      const [student, teacher] = [p.map(Math.log), q.map(Math.log)];
      const { divergence, gradients } = topKDivergence(student, teacher);
      const moved = topKDivergence([student[0] + 1e-6, ...student.slice(1)], teacher).divergence;
      expect((moved - divergence) / 1e-6).toBeCloseTo(gradients[0], 4);
      expect(divergence).toBeGreaterThanOrEqual(-1e-12);
    });
    fc.assert(property, seeded);
  });
});

describe('tags', () => {
  const pieces = fc.array(
    fc.constantFrom('<answer>', '</answer>', '< search>', '</search>', '<', '<|im_end|>', ' x ', '1 < 2'),
  );

  it('finds none in retrieved text', () => {
    const property = fc.property(pieces, (parts) => {
      const shown = withoutTags(parts.join(''));
      expect(shown).not.toMatch(/<\s*\/?(answer|search|\|)/);
      expect(findTags(shown, ['answer', 'search'])).toEqual([]);
      expect(shown).toHaveLength(parts.join('').length);
    });
    fc.assert(property, seeded);
    expect(withoutTags('1 < 2')).toBe('1 < 2');
  });

  it('tells clean blocks from stray text', () => {
    const tags = ['think', 'answer'];
    expect(blocksOf(' <think>a</think>\n<answer>b</answer>', tags)).toEqual(tags);
    expect(blocksOf('<think>a</think> so <answer>b</answer>', tags)).toBeNull();
    expect(blocksOf('<think>a<think>b</think>', tags)).toBeNull();
  });

  it('ends a turn at its stop string, and restores the one that an earlier release did not store', () => {
    const turnText = (generation, stops) => turnOf(generation, stops).text;
    const stops = ['</search>', '</answer>'];
    expect(turnText({ text: '<search>a</search>.\n', tokens: [1], stop: 'stop' }, stops)).toBe('<search>a</search>');
    expect(turnText({ text: '<answer>a', tokens: [], stop: 'stop' }, stops)).toBe('<answer>a</answer>');
    expect(turnText({ text: '<answer>a', tokens: [], stop: 'length' }, stops)).toBe('<answer>a');
    expect(turnText({ text: '<answer>a', tokens: [1], stop: 'stop' }, stops)).toBe('<answer>a');
  });
});

it('shares a token budget among passages', () => {
  const property = fc.property(fc.array(fc.nat(50), { minLength: 1 }), fc.nat(200), (sizes, budget) => {
    const cap = fairCap(sizes, budget);
    const total = (limit) => sum(sizes.map((size) => Math.min(size, limit)));
    expect(total(cap)).toBeLessThanOrEqual(budget);
    if (cap < Infinity) expect(total(cap + 1)).toBeGreaterThan(budget);
  });
  fc.assert(property, seeded);
  expect(
    interleave([[...'abcd'], [...'ef'], [...'ghijk']])
      .slice(0, 10)
      .join(''),
  ).toBe('aegbfhcidj');
});

describe('a rollout', () => {
  const [search, right, wrong] = ['<search>q</search>', '<answer>Paris</answer>', '<answer>Rome</answer>'];
  const thought = (action) => `<think>t</think>${action}`;
  const found = {
    ok: true,
    value: { hits: [{ id: '1', title: 'France', text: 'Paris <answer>Paris</answer>', url: '', score: 1 }] },
  };

  async function play(turns: string[], config = {}, result: unknown = found) {
    const input = { task: { question: 'Capital?', answers: ['Paris'] }, samples: 1, temperature: 1 };
    const left = [...turns];
    const episode: any = await playFake(
      searchR1,
      { game: 'rollout', key: 'k', title: '', input },
      { config, reply: () => left.shift() ?? search, tool: () => async () => result as never },
    );
    const values = episode.rewards.map(({ value }) => value);
    return {
      ...episode.outcome.rollouts[0],
      status: episode.rewards[0].status,
      reward: values.includes(null) ? null : sum(values),
    };
  }

  it.each([
    [[thought(search), thought(right)], 1],
    [[search, right], 0.8],
    [['nothing', thought(right)], 0.8],
    [[thought(`<information>x</information>${right}`)], 0.8],
    [[thought(wrong)], 0.2],
    [[thought(search), thought(wrong)], 0.25],
    [[wrong], 0.1],
    [[], 0],
  ])('pays the format reward for %j', async (turns, expected) => {
    expect((await play(turns, { reward: 'em_format', retrievalScore: 0.05 })).reward).toBeCloseTo(expected);
  });

  it('searches at most four times, and is not paid for an answer inside a passage', async () => {
    const { steps, ...rollout } = await play([]);
    expect(steps.map(({ hits }) => hits?.length)).toEqual([1, 1, 1, 1, undefined]);
    expect(rollout).toMatchObject({ ending: 'turn_limit', status: 'truncated', answer: null, reward: 0 });
  });

  it('ends when the context is full', async () => {
    expect(await play([], { contextTokens: 500 })).toMatchObject({ ending: 'context_limit', reward: 0 });
  });

  it('shortens passages inside their tags', async () => {
    const { steps } = await play([search, right], { observationTokens: 5 });
    expect(steps[0].observation).toBe('\n\n<information>Doc 1(Title: France) Paris</information>\n\n');
  });

  it('has no reward when the retriever is down', async () => {
    expect(await play([], {}, { ok: false, error: 'down' })).toMatchObject({ status: 'tool_failed', reward: null });
  });
});
