import { gae, range, sum, totalReward } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fakeContext, playFake } from '../../shared/testing/fake-context';
import { oases } from '.';
import { credit } from './credit';
import { readProbe, withoutMiddle } from './probes';
import { processRewards, stateScores } from './rewards';

const defaults = oases.config.parse({});
const close = (values) => values.map((value) => expect.closeTo(value, 3.7));
const evals = (...answers) => answers.map((answer) => `<eval>${answer}</eval>`);
const answering = (text) => `<think>t</think><answer>${text}</answer>`;
const tool = () => async () => ({ ok: true, value: { hits: [{ id: 'a', title: 'A', text: 'Found.' }] } });

/** One search fewer than there are probes, and then the last turn. */
function played(gold, probes, last, options = {}): Promise<any> {
  const input = { task: { question: 'When?', answers: [gold] }, samples: 1, temperature: 1 };
  let turns = 0;
  const reply = ({ id, role }) => {
    if (role === 'evaluator') return probes[Number(/probe(\d)/.exec(id)?.[1])];
    return ++turns < probes.length ? '<thinking>guess</thinking><search>q</search>' : last;
  };
  return playFake(oases, { game: 'rollout', key: 'k', title: '', input }, { reply, tool, ...options } as any);
}

const DATES = ['April 14, 1955', evals('April 20, 1962', 'April 14, 1950', 'April 14, 1955')] as const;
const dates = (options?) => played(...DATES, answering(DATES[0]), options);
const schools = (options?) =>
  played(
    'California Institute of the Arts',
    evals('University of Southern California (USC)', 'University of Melbourne', 'Temple University'),
    answering('UCLA'),
    options,
  );

const scoresOf = ({ outcome, problem }) => stateScores(outcome.rollouts[0], problem.input.task, defaults);
const paid = ({ outcome, rewards }) =>
  outcome.rollouts[0].steps.map(({ generation }) => totalReward(rewards, generation));
const returnsOf = (episode) => gae(paid(episode), [], { gamma: 1, lambda: 1 }).returns;

describe('rewards', () => {
  it('pays each search for what it added', async () => {
    const episode = await dates();
    expect(scoresOf(episode)).toEqual(close([0.3333, 0.6667, 1]));
    expect(paid(episode)).toEqual(close([0.1667, 0.1667, 1]));
    expect(returnsOf(episode)).toEqual(close([1.3333, 1.1667, 1]));
  });

  it('charges a search that misleads', async () => {
    const episode = await schools();
    expect(scoresOf(episode)).toEqual(close([0.4444, 0.2857, 0]));
    expect(paid(episode)).toEqual(close([-0.0794, -0.1429, 0]));
    expect(returnsOf(episode)).toEqual(close([-0.2222, -0.1429, 0]));
  });

  it.each([`So: ${answering(DATES[0])}`, 'Hmm', '<think>t</think><search></search>'])(
    'puts the penalty in place of the outcome of %s',
    async (last) => {
      const episode = await played(...DATES, last);
      expect(paid(episode)).toEqual(close([0.1667, 0.1667, -1]));
      expect(returnsOf(episode)).toEqual(close([-0.6667, -0.8333, -1]));
    },
  );

  it('takes back and gives again', async () => {
    const episode = await played('x', evals('x', 'y', 'x'), answering('x'));
    expect([paid(episode), returnsOf(episode)]).toEqual([
      [-0.5, 0.5, 1],
      [1, 1.5, 1],
    ]);
    expect(paid(await played('x', evals('x', 'x'), answering('x')))).toEqual([0, 1]);
  });

  it('penalises a malformed probe and still uses its score, with no yes/no rule', async () => {
    const episode = await played('yes', ['<eval></eval>', 'yes <eval>it is</eval>'], answering('yes'));
    expect(scoresOf(episode)).toEqual([0, 0.5]);
    expect([0, 1].map((t) => totalReward(episode.rewards, `policy/0/probe${t}/0`))).toEqual([0, -1]);
    expect(readProbe({ text: '<eval>a</eval><eval>b</eval>' }, '').wellFormed).toBe(false);
  });

  it('sums to α times the whole gain, and pays nothing beside a state with no score', () => {
    const lists = fc.array(fc.double({ min: 0, max: 1, noNaN: true }), { minLength: 1 });
    const property = fc.property(lists, (scores) => {
      const rewards = processRewards(range(scores.length - 1).map(String), scores, 0.5);
      expect(sum(rewards.map(({ value }) => value ?? Number.NaN))).toBeCloseTo(
        0.5 * (scores[scores.length - 1] - scores[0]),
        9,
      );
    });
    fc.assert(property, { seed: 8, numRuns: 100 });
    expect(processRewards(['a', 'b', 'c'], [0, null, 0, 1], 0.5)).toMatchObject([{ generation: 'c', value: 0.5 }]);
  });
});

describe('states', () => {
  const promptsOf = ({ events }, role) =>
    events.filter((event) => event.role === role).map((event) => event.promptText);

  it('strips the notice, and ends a rollout that searches past it', async () => {
    const episode = await played('x', evals('y', 'x'), '<think>t</think><search>more</search>', {
      config: { maxTurns: 1 },
    });
    expect(paid(episode)).toEqual([0.5, -1]);
    expect(promptsOf(episode, 'policy')[1]).toContain('</result>\n\nNo searches are left');
    const probes = promptsOf(episode, 'evaluator').join();
    expect(probes).toContain('guess</thinking><search>q</search>\n\n<result>Doc 1(Title: A) Found.</result>');
    expect(probes).not.toContain('No searches');
  });

  it('can hide the thoughts, and makes no probe that nothing needs', async () => {
    const hidden = promptsOf(await dates({ config: { probeContext: 'results_only' } }), 'evaluator').join();
    expect([hidden.includes('Found.'), hidden.includes('guess')]).toEqual([true, false]);
    expect(promptsOf(await dates({ config: { alpha: 0, trainProbes: false } }), 'evaluator')).toEqual([]);
  });

  it('cuts a long state in the middle', async () => {
    expect(await withoutMiddle(fakeContext(oases), 'abcdefghij', 4)).toBe('ab … ij');
  });
});

describe('advantages', () => {
  const byToken = (credits) => credits.flatMap((each) => each.byToken);
  const raw = (credits) =>
    credits.flatMap(({ critic }) => critic.returns.map((target, t) => target - critic.values[t]));
  function withTokens(episode, size) {
    for (const event of episode.events) Object.assign(event, { tokens: range(size), logprobs: range(size).fill(-1) });
    return episode;
  }

  it('runs GAE over sampled tokens alone, and whitens rollouts with probes', async () => {
    const episode = withTokens(await dates(), 2);
    episode.outcome.rollouts[0].probes.length = 1;
    const values = [
      [0.5, 0.6],
      [0.7, 0.7],
      [0.9, 0.95],
    ];
    episode.events.push(
      { kind: 'pass', id: 'policy/0/values', scores: values },
      { kind: 'pass', id: 'policy/0/probe0/0/values', scores: [[0.4, 0.4]] },
    );
    const credits = credit([episode], defaults);
    expect(raw(credits)).toEqual(close([0.8333, 0.7333, 0.4667, 0.4667, 0.1, 0.05, -0.0667, -0.0667]));
    expect(byToken(credits)).toEqual(close([1.4488, 1.1695, 0.4247, 0.4247, -0.5993, -0.7389, -1.0648, -1.0648]));
    expect(raw(credit([episode], { ...defaults, gaeLambda: 0.95, trainProbes: false }))).toEqual(
      close([0.7471, 0.6812, 0.4363, 0.4593, 0.0975, 0.05]),
    );
  });

  it('keeps the credit of each step with no critic', async () => {
    const episodes = [await dates(), await schools({ index: 1 })].map((episode) => withTokens(episode, 1));
    const credits = credit(episodes, { ...defaults, advantage: 'return_to_go', gaeLambda: 0.5 });
    expect(byToken(credits.filter(({ group }) => group === 'rollouts'))).toEqual(
      close([1.1308, 0.8984, 0.666, -1.0386, -0.9279, -0.7287]),
    );
    expect(sum(byToken(credits.filter(({ group }) => group === 'probes')))).toBeCloseTo(0, 9);
  });
});
