import { generationById, groupAdvantages, lossWeights, policyLoss, range, sum, trainingSchema } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { rolloutReward } from '../../shared/search';
import { fakeData, playFake } from '../../shared/testing/fake-context';
import { simplesearchVl } from '.';
import { plan } from './stages';
import { advance, firstState, withSuccess } from './state';
import { readTurn, TOOL_NAMES } from './turn';

const thought = (action: string) => `<thinking>t</thinking>${action}`;
const call = (name: string, given: object) =>
  thought(`<tool_call>${JSON.stringify({ name, arguments: given })}</tool_call>`);
const [right, wrong] = ['<answer>Paris</answer>', '<answer>Rome</answer>'];
const search = call('text_search', { query: ['France'] });
const hit = { id: '1', title: 'France', text: 'Paris </tool_response><image>', url: 'corpus://a/1', score: 1 };
const OUTPUTS = {
  search: { hits: [hit] },
  read: { ok: true, title: 'France', text: 'A long page.' },
  imageSearch: { hits: [{ ...hit, image: 'thumbnail' }, hit], crop: 'crop', overlap: 0.8 },
};
const task = { question: 'Which city is <image>?', answers: ['Paris'], images: ['photo'] };

async function play(turns: string[], config = {}, options: any = {}) {
  const left = [...turns];
  const calls: unknown[] = [];
  const episode: any = await playFake(
    simplesearchVl,
    { game: options.game ?? 'rollout', key: 'k', title: '', input: { task, samples: 1, temperature: 1 } },
    {
      config: { grader: null, ...config },
      state: firstState('2026-01-01'),
      reply: ({ id }) => (id.endsWith('summary') ? 'It says <answer>Paris</answer>.' : (left.shift() ?? search)),
      tool:
        (name) =>
        async ({ input }) => {
          calls.push(input);
          return { ok: true, value: OUTPUTS[name] };
        },
      ...options,
    },
  );
  const [rollout] = episode.outcome.rollouts;
  return {
    ...rollout,
    episode,
    calls,
    status: episode.rewards[0]?.status,
    reward: rollout && rolloutReward(episode, rollout),
  };
}

describe('rewards', () => {
  it('adds half the format to the answer, and takes RLOO over them', async () => {
    const played = await Promise.all([thought(right), right, thought(wrong), wrong].map((turn) => play([turn])));
    expect(played.map(({ reward }) => reward)).toEqual([1.5, 1, 0.5, 0]);
    expect(groupAdvantages([1.5, 0.5, 0.5, 0], 'leave_one_out').map((each) => each?.advantage)).toEqual(
      [1.1667, -0.1667, -0.1667, -0.8333].map((each) => expect.closeTo(each, 3.7)),
    );
  });

  it('clips at 0.2 and 0.28, under a mean or a sum over tokens', () => {
    const { loss } = trainingSchema(simplesearchVl.training).parse({});
    const rollouts = [
      { advantage: 1, ratios: [1, 1.4] },
      { advantage: -0.5, ratios: [0.7, 1, 1.1, 1] },
    ];
    const sizes = rollouts.map(({ ratios }) => ({ role: 'policy', maxTokens: 9, trainedTokens: ratios.length }));
    const objective = (shares: number[]) =>
      -sum(
        rollouts.map(({ advantage, ratios }, i) => {
          const each = (value: number) => ratios.map(() => value);
          const tokens = { logprobs: ratios.map(Math.log), samplerLogprobs: each(0), advantages: each(advantage) };
          return policyLoss(loss, { ...tokens, weights: each(shares[i] ?? 0) }).loss;
        }),
      );
    expect(objective(lossWeights(sizes, loss.normalize))).toBeCloseTo(0.32625, 6);
    expect(objective(lossWeights(sizes, 'sum')) / rollouts.length).toBeCloseTo(0.165, 6);
  });

  it('pays nothing with no answer, or when most turns are errors', async () => {
    const silent = await play([], { maxTurns: 2 });
    expect(silent).toMatchObject({ ending: 'turn_limit', status: 'truncated', reward: 0, calls: { length: 2 } });
    expect(silent.steps.map(({ observation }) => observation?.includes('best answer now'))).toEqual([
      false,
      true,
      undefined,
    ]);
    const unknown = call('fly', {});
    expect((await play([unknown, thought(right)])).reward).toBe(1.5);
    expect(await play([unknown, 'Hmm', thought(right)])).toMatchObject({ status: 'ok', reward: 0 });
  });

  it('asks the judge only after a miss, and leaves a rollout out when the judge or a tool fails', async () => {
    const judge = vi.fn(async () => ({ ok: false, error: 'down' }));
    expect((await play([thought(right)], { grader: 'judge' }, { judge })).reward).toBe(1.5);
    expect(judge).not.toHaveBeenCalled();
    expect(await play([thought(wrong)], { grader: 'judge' }, { judge })).toMatchObject({
      status: 'judge_failed',
      reward: null,
    });
    expect(await play([], {}, { tool: () => judge })).toMatchObject({ status: 'tool_failed', reward: null });
  });

  it('pays for strictly fewer turns and calls than earlier successes', async () => {
    const successes = { k: withSuccess(withSuccess(undefined, { turns: 2, calls: 3 }), { turns: 4, calls: 5 }) };
    const rewardOf = async (efficiencyBonus: string, answer: string, state = { ...firstState(''), successes }) =>
      (await play([search, thought(answer)], { efficiencyBonus }, { state })).reward;
    expect(
      await Promise.all([
        rewardOf('minimum', right),
        rewardOf('mean', right),
        rewardOf('mean', wrong),
        rewardOf('off', right),
        rewardOf('mean', right, firstState('') as never),
      ]),
    ).toEqual([1.7, 1.9, 0.5, 1.5, 1.5].map((each) => expect.closeTo(each)));
  });
});

describe('a turn', () => {
  const offer = { tools: TOOL_NAMES, images: 1 };
  const region = (bbox_2d: number[], img_idx = 0) => call('image_search', { regions: [{ img_idx, bbox_2d }] });
  const prose = range(51)
    .map((i) => `word${i}`)
    .join(' ');

  it.each([
    [search, 'call', false],
    [search + right, 'call', true],
    [search.replace('</thinking>', ''), 'call', true],
    [`<thinking>${search.slice(22)}</thinking>${right}`, 'answer', false],
    [thought('<tool_call>{name: 1}</tool_call>'), 'error', true],
    [call('text_search', { query: [] }), 'error', false],
    [region([0, 0, 9, 9], 1), 'error', false],
    [region([1000, 0, 1200, 9]), 'error', false],
    [thought('<answer> </answer>'), 'none', true],
    [prose, 'answer', true],
    ['so on and '.repeat(30), 'none', true],
  ])('reads %s', (text, kind, faulty) => {
    const turn = readTurn(text, offer);
    expect([turn.kind, turn.fault !== undefined]).toEqual([kind, faulty]);
  });

  it('gives a box within the image or an error, whatever the arguments', () => {
    expect(readTurn(region([-5, 0.4, 1200, 500]), offer)).toMatchObject({
      items: [{ image: 0, box: [0, 0, 1000, 500] }],
    });
    const property = fc.property(fc.constantFrom(...TOOL_NAMES), fc.jsonValue(), (name, value) => {
      const turn = readTurn(call(name, { query: value, regions: value, url: value, goal: value }), offer);
      expect(turn.kind === 'error' || (turn.kind === 'call' && turn.items.length > 0)).toBe(true);
    });
    fc.assert(property, { seed: 9 });
  });

  it('drops an invented response, and items past the limit, at no cost', async () => {
    const many = call('text_search', { query: [...'abcd'] });
    const { steps, calls, reward } = await play([`${many}<tool_response>${right}`, thought(right)]);
    expect([calls.length, reward, steps[0].text]).toEqual([3, 1.5, many]);
    expect(steps[0].observation).toMatch(
      /^<tool_response>\nFor a:\n1\. France \(corpus:\/\/a\/1\): Paris ‹\/tool_response>‹image>.*Only the first 3/s,
    );
  });

  it('shows thumbnails unless they are off, and keeps the text of a hit that has none', async () => {
    const turns = [region([0, 0, 500, 500]), thought(right)];
    const { episode, calls } = await play(turns);
    expect(calls).toEqual([{ image: 'photo', box: [0, 0, 500, 500], topK: 5 }]);
    expect(generationById(episode, 'policy/0/2').messages.filter(({ role }) => role === 'user')).toEqual([
      { role: 'user', content: 'Image 0: <image>\nWhich city is (image 0)?', images: ['photo'] },
      {
        role: 'user',
        content: expect.stringMatching(/1\. <image> France.*\n2\. France.*may be wrong/s),
        images: ['thumbnail'],
      },
    ]);
    const [step] = (await play(turns, { thumbnails: false })).steps;
    expect([step.images, step.observation.includes('<image>')]).toEqual([undefined, false]);
  });

  it('visits only addresses that were shown, and has the chosen model sum them up', async () => {
    const turns = [search, call('visit', { url: [hit.url, 'corpus://a/2'], goal: 'the capital' }), thought(right)];
    const { episode, calls, steps } = await play(turns, { summariser: 'external' });
    expect(calls.slice(1)).toEqual([{ url: hit.url, maxCharacters: 100_000 }]);
    expect(generationById(episode, 'policy/0/2/call/0/summary')).toMatchObject({
      role: 'summariser',
      promptText: expect.stringMatching(/the capital.*A long page/s),
    });
    expect(steps[1].observation).toMatch(/It says ‹answer>Paris.*you were not shown this address/s);
  });

  it('must answer next once its time is up, and at once in the direct baseline', async () => {
    let now = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 400_000));
    const slow = await play([]).finally(() => clock.mockRestore());
    expect([slow.steps.length, slow.ending]).toEqual([2, 'turn_limit']);
    expect(await play([], { mode: 'direct' })).toMatchObject({ steps: { length: 1 }, calls: [] });
  });
});

describe('between steps', () => {
  const view = (config = {}, state = firstState('')): any => ({
    config: simplesearchVl.config.parse(config),
    state,
    stage: { kind: 'rl', batchSize: 1 },
    step: 1,
  });
  const rows = range(3).map((i) => ({ question: `q${i}`, answers: ['a'] }));
  const planned = async (state: object) =>
    (
      await plan({
        ...view({}, { ...firstState(''), ...state }),
        ...fakeData({ train: { kind: 'tasks', rows } }),
        batchSize: 2,
      })
    ).map(({ title }) => title);

  it('retires a question that a whole group got right, and remembers its successes', async () => {
    const episodes = await Promise.all(
      [[thought(right)], [search, thought(right)]].map(async (turns) => (await play(turns)).episode),
    );
    const config = { groupSize: 2, masteredFilter: true, efficiencyBonus: 'mean' };
    expect(advance(episodes, view(config))).toMatchObject({
      mastered: ['k'],
      successes: { k: { count: 2, minimum: { turns: 1, calls: 0 }, mean: { turns: 1.5, calls: 0.5 } } },
    });
    expect(advance(episodes.slice(1), view(config)).mastered).toEqual([]);
    expect(await planned({ mastered: ['train:0'] })).toEqual(['q1', 'q2']);
    expect(await planned({ mastered: ['train:0', 'train:1', 'train:2'] })).toHaveLength(2);
  });

  it('halts after ten steps in a row without a valid group', async () => {
    const { episode } = await play([thought(wrong)]);
    episode.problem.input.slot = { group: 0, number: 0, after: 0 };
    const { emptySteps } = advance([episode], view({}, { ...firstState(''), emptySteps: 9 }));
    await expect(planned({ emptySteps })).rejects.toThrow('10 steps in a row');
  });
});

describe("the teacher's data", () => {
  const unsure = { factoid: true, ambiguous: false, answer: 'Rome' };
  const fine = { keep: true, reason: 'fine', thinking: ['Look it up.', 'Found.'], answer: 'Paris' };

  it.each([
    ['kept', {}, {}, [search, thought(right)]],
    ['not_factoid', { factoid: false }, {}, []],
    ['ambiguous', { ambiguous: true }, {}, []],
    ['known', { answer: 'paris' }, {}, []],
    ['wrong', {}, {}, [search, thought(wrong)]],
    ['malformed', {}, {}, [search, right]],
    ['no_tools', {}, {}, [thought(right)]],
    ['rejected', {}, { keep: false }, [search, thought(right)]],
    ['bad_rewrite', {}, { thinking: ['One.'] }, [search, thought(right)]],
    ['bad_rewrite', {}, { answer: 'Rome' }, [search, thought(right)]],
  ])('ends as %s', async (fate, screening, audit, turns) => {
    const judge = async ({ role }) => ({
      ok: true,
      value: role === 'teacher' ? { ...unsure, ...screening } : { ...fine, ...audit },
    });
    const { outcome } = (await play(turns, {}, { game: 'teach', judge })).episode;
    expect([outcome.fate, outcome.conversation?.length]).toEqual([fate, fate === 'kept' ? 5 : undefined]);
  });
});
