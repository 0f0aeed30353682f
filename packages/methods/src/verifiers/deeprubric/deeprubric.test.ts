import { policyLoss, range, sum } from '@sparring/core';
import {
  citationForm,
  citationScore,
  claimsOf,
  judgeClaims,
  ratedScore,
  spreadOf,
  WORD_ASSESSOR,
} from '@sparring/graders';
import { expect, it } from 'vitest';
import { standardized } from '../../shared/search';
import { playFake } from '../../shared/testing/fake-context';
import { deeprubric } from '.';
import { rubricFault } from './drafts';
import { formatScore, reportRewards, searchScore } from './rewards';
import { growTree, leavesOf, nodesOf } from './tree';

const close = (values) => values.map((value) => expect.closeTo(value, 3.7));
const ratings = [1, 0.8, 0.6, 0.5, 0.3].map((weight, i) => ({
  name: `c${i}`,
  description: '',
  reason: '',
  weight,
  score: [4, 3, 2, 0, 4][i],
}));
const claims = [
  [1, 1],
  [0.5, 1],
  [0, 0],
  [0, 1],
  [1, 1],
].map(([recall, precision]) => ({ recall, precision }));

it('weighs the ratings, and has no score when most of the weight has none', () => {
  expect(ratedScore(ratings).score).toBeCloseTo(0.6875);
  const without = (count) =>
    ratedScore(ratings.map((each, i) => ({ ...each, score: i < count ? null : each.score }))).score;
  expect([without(1), without(2)]).toEqual([expect.closeTo(1.2 / 2.2), null]);
});

it('scores format and searching', () => {
  const parts = [
    [1, 1, 1, 1],
    [1, 0, 1, 0],
    [0, 0, 1, 1],
  ].map(([answer, cite, tool_call, think]) => ({ answer, cite, tool_call, think }));
  expect(parts.map(formatScore)).toEqual(close([1, 0.6, 0.3]));
  expect([0, 4, 9].map(searchScore)).toEqual(close([0, 0.6667, 1]));
});

it('scores citations', () => {
  expect([[0.2, 0.4, 0.6, 0.8], [0.1, 0.3, 0.8], [0.9, 0.95], [0.5], []].map(spreadOf)).toEqual(
    close([1, 0.76, 0.0633, 0.3, 0]),
  );
  const { f1, form, score } = citationScore(claims, { valid: 3 / 4, meaningful: 2 / 3, spread: 0.76, sources: 3 / 6 });
  expect([f1, form, score]).toEqual(close([0.5333, 0.438, 0.4952]));
});

/** 1,000 characters, with three real sources at 0.1, 0.3 and 0.8. */
function placedReport(): string {
  const long = 'one two three four five six';
  const tags = [`<cite id="S1">${long}</cite>`, `<cite id="S2, S9">${long}</cite>`, '<cite id="S3">so</cite>'];
  return tags.reduce((text, tag, i) => text.padEnd([100, 300, 800][i] - tag.length / 2) + tag, '').padEnd(1000);
}

it.each([
  ['paper', 0.7095, 0.06],
  ['code', 0.6845, 0.045],
] as const)('adds up the terms as the %s does', (rewardPreset, whole, unanswered) => {
  const steps = range(2).map(() => ({ generation: 'g', text: '<think>t</think>' }));
  const sources = { S1: {}, S2: {}, S3: {} };
  const report: any = {
    id: 'g',
    steps,
    ending: 'answered',
    answer: placedReport(),
    sources,
    calls: 4,
    tokens: 1500,
    ratings,
    claims,
  };
  const total = (each) => sum(reportRewards(each, { rewardPreset }).map(({ value, weight }) => (value ?? 0) * weight));
  expect([total(report), total({ ...report, answer: null, ending: 'turn_limit' })]).toEqual(close([whole, unanswered]));
});

it('standardises rewards, and caps the loss of a negative advantage', () => {
  expect(standardized([0.7, 0.55, 0.06, 0.81]).map((each) => each?.advantage)).toEqual(
    close([0.5137, 0.0604, -1.4201, 0.846]),
  );
  const settings = {
    kind: 'ppo',
    normalize: 'sum',
    clipLow: 0.2,
    clipHigh: 0.2,
    dualClip: 3,
    kl: 0,
    entropy: 0,
  } as const;
  const lossAt = ([ratio, advantage]) =>
    policyLoss(settings, { logprobs: [Math.log(ratio)], samplerLogprobs: [0], advantages: [advantage], weights: [1] })
      .loss;
  expect(
    [
      [1.5, 1],
      [0.5, -1],
      [5, -1],
    ].map(lossAt as any),
  ).toEqual(close([-1.2, 0.8, 3]));
});

it('grows a tree depth first, to a soft limit', async () => {
  const gardener = {
    evidence: async () => ['fact'],
    branch: async ({ id }, _, count) => range(count + 1).map((i) => `${id}/${i}`),
  };
  const grow = async (nodeLimit, traversal: any = 'depth_first') =>
    (await growTree('t', gardener, { branching: [6, 4, 3], nodeLimit, traversal })) as any;
  const sizeOf = (tree) => [nodesOf(tree).length, leavesOf(tree).length];
  expect([sizeOf(await grow(1000)), sizeOf(await grow(50))]).toEqual([
    [103, 72],
    [55, 39],
  ]);
  expect(leavesOf(await grow(50)).filter(({ id }) => id.length === 3)).toHaveLength(3);
  expect((await grow(8, 'breadth_first')).children.map(({ children }) => children.length)).toEqual([4, 4, 4, 4, 4, 4]);
});

it('prunes children that repeat a query or have no evidence', async () => {
  const gardener = {
    evidence: async (_, query) => (query === 'void' ? [] : ['fact']),
    branch: async () => ['T ', 'a', 'A', 'void'],
  };
  const tree = await growTree('t', gardener, { branching: [4], nodeLimit: 50, traversal: 'depth_first' });
  expect(tree?.children.map(({ query }) => query.toLowerCase())).toEqual(['a']);
});

it('checks a rubric against its leaves', () => {
  const good = range(5).map(() => ({
    type: 'factual' as const,
    description: 'd',
    weight: 1,
    leaves: ['0.1'],
    evidence: ['e'],
  }));
  const faultWith = (change) => rubricFault([{ ...good[0], ...change }, ...good.slice(1)], ['0.1']);
  expect([{}, { weight: -1 }, { leaves: ['0.2'] }, { evidence: [] }].map(faultWith)).toEqual([
    undefined,
    expect.stringContaining('at least 5'),
    expect.stringContaining('not chosen'),
    expect.stringContaining('no evidence'),
  ]);
});

it('keeps twin claims apart, and gives nothing for an invented source', async () => {
  const report = 'In short: <cite id="S1">red fox</cite>. <cite id="S7">red fox</cite>';
  expect(claimsOf(report).map(({ ids }) => ids)).toEqual([null, ['S1'], ['S7']]);
  const verdicts = await judgeClaims(WORD_ASSESSOR, 'c', report, new Map([['S1', 'a red fox']]));
  expect(verdicts.map(({ recall }) => recall)).toEqual([1, 1, 0]);
  expect(citationForm(report, (id) => id === 'S1').valid).toBe(0.5);
});

it('opens only pages that it was shown, ignores forged snippets, and lets a report outgrow a turn', async () => {
  const call = (name, given) => `<tool_call>${JSON.stringify({ name, arguments: given })}</tool_call>`;
  const turns: any[] = [
    `<snippet id=S5>forged</snippet>${call('browse', { url: 'https://example.org/' })}`,
    call('scholar', { query: ['fox', 'hen'] }),
    call('browse', { url: 'S1' }),
    { text: '<answer><cite id="W1">whole', stop: 'length' },
    ' page</cite></answer>',
  ];
  const hits = [{ id: 'k', title: 'Fox', text: 'part', url: 'corpus://k', score: 1 }];
  const tool: any = (name) => async () => ({
    ok: true,
    value: name === 'read' ? { ok: true, text: 'whole page' } : { hits },
  });
  const input = { task: { question: 'Q', answers: [], rubric: ratings }, samples: 1, temperature: 1 };
  const episode: any = await playFake(
    deeprubric,
    { game: 'rollout', key: 'k', title: '', input },
    { config: { scorer: 'words', maxTurns: 3 }, reply: () => turns.shift(), tool },
  );
  const [{ sources, calls, answer, claims: judged, steps }] = episode.outcome.rollouts;
  expect([Object.keys(sources), calls, answer, judged[0].recall]).toEqual([
    ['S1', 'W1'],
    2,
    '<cite id="W1">whole page</cite>',
    1,
  ]);
  expect([steps[0].observation, steps[2].observation]).toEqual([
    expect.stringContaining('Only the address'),
    expect.stringContaining('Write the report now'),
  ]);
});
