import { createRng, groupAdvantages, range, sum } from '@sparring/core';
import { qaNormalize } from '@sparring/graders';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { difficulty, flawOf } from '../../shared/proposing';
import { playFake } from '../../shared/testing/fake-context';
import { eveAgent } from '.';
import { findQuotation } from './quotation';
import { brevity } from './rewards';
import { armChances, cluster, feedback, inherit, passageChances, upperBounds } from './selector';
import { shardPosition } from './state';

const close = (values) => values.map((value) => expect.closeTo(value, 3));
const totalOf = ({ rewards }) => sum(rewards.map(({ value, weight }) => value * weight));
/** The fake context counts a token for each character. */
const quotation = (length: number) => 'The bridge of Varn was opened in 1931 by the mayor'.padEnd(length, ' and so on');

async function proposed({
  question = 'When?',
  answer = '1931',
  length = 64,
  verbatim = true,
  right = [2, 4, 1],
  hops = 1,
  first = [] as string[],
}) {
  const evidence = `${quotation(length - 1)}.`;
  const input = { passage: { title: 'Varn', text: verbatim ? evidence : 'It dates from 1931.' }, hops, count: 1 };
  const turns = [
    ...first,
    `<think>t</think><question>${question}</question><answer>${answer}</answer><evidence>${evidence}</evidence>`,
  ];
  const reply = ({ role, id }) => {
    if (role === 'proposer') return turns.shift() as string;
    const [, kind, n] = /(try|with|without)\/(\d)$/.exec(id) ?? [];
    const said = Number(n) < right[['try', 'with', 'without'].indexOf(kind)] ? answer : 'never';
    return `${kind === 'try' ? '<answer>' : ''}${said}</answer>`;
  };
  const tool = () => async () => ({ ok: true, value: { hits: [] } }) as never;
  return playFake(
    eveAgent,
    { game: 'propose', key: 'k', title: '', input },
    { reply, tool, config: { passageTokens: 400 } },
  );
}

it('has the mean difficulty of the formula', () => {
  const choose = [1, 5, 10, 10, 5, 1];
  const meanAt = (p) => sum(choose.map((ways, k) => ways * p ** k * (1 - p) ** (5 - k) * difficulty(k, 5)));
  expect([0.5, 0.9, 0.3313].map(meanAt)).toEqual(close([0.5859, 0.125, 0.6687]));
  expect(Math.max(meanAt(0.32), meanAt(0.34))).toBeLessThan(meanAt(0.3313));
  expect([32, 64, 256, 300].map((tokens) => brevity(tokens, 256))).toEqual([0.875, 0.75, 0, 0]);
});

it('pays a proposer term by term, and compares it with its hop group', async () => {
  const search = '<think>t</think><tool_call>{"name": "search", "arguments": {"query_list": ["x"]}}</tool_call>';
  const episodes = await Promise.all([
    proposed({}),
    proposed({ length: 300, right: [5, 1, 3], hops: 3, first: ['Hmm', search] }),
    proposed({ question: 'In 1931?' }),
    proposed({ question: '' }),
  ]);
  const totals = episodes.map(totalOf);
  expect(totals).toEqual(close([1.625, 0.2167, 0.5, 0]));
  expect(groupAdvantages(totals, 'mean_std').map((each) => each?.advantage)).toEqual(
    close([1.4385, -0.5103, -0.1182, -0.8101]),
  );
  expect(totalOf(await proposed({ verbatim: false }))).toBeCloseTo(1.25);
});

it('shows the evidence to one side of the verifier alone, and the source to nobody', async () => {
  const { events } = await proposed({});
  const prompts = (part) => events.filter(({ id }) => id.includes(part)).map((event: any) => event.messages[0].content);
  expect(prompts('/with/')).toEqual(prompts('/without/').map((text) => `Evidence: ${quotation(63)}.\n\n${text}`));
  expect([...prompts('/try/'), ...prompts('/without/')].join()).not.toMatch(/Varn|1931/);
  expect(prompts('/with/')).toHaveLength(5);
});

it('rejects a question by substring', () => {
  expect(qaNormalize('The U.S. Navy!')).toBe('us navy');
  expect([flawOf('Which party won?', 'Art'), flawOf('Which word?', 'The'), flawOf('Who?', 'Ann')]).toEqual([
    'leaked',
    'empty',
    null,
  ]);
});

it.each([
  ['1931', 1.1765],
  ['1932', 0.1765],
])('pays a solver that answers %s for its evidence', async (answer, expected) => {
  const task = {
    question: 'When?',
    answers: ['1931'],
    meta: { evidence: 'The Varn Bridge was opened in 1931 by Mayor Ilse Roth.' },
  };
  const reply = () => `<answer>${answer}</answer><evidence>opened in 1931 by the mayor, after delays</evidence>`;
  const episode = await playFake(
    eveAgent,
    { game: 'solve', key: 'k', title: '', input: { task, samples: 1, temperature: 1 } },
    { reply },
  );
  expect([episode.rewards[1].value, totalOf(episode)]).toEqual(close([0.5882, expected]));
});

it('finds a quotation whatever its spacing and Unicode form', () => {
  expect(findQuotation('A ﬁne  cafe\u0301\nhere', 'fine café here')).toEqual([2, 17]);
  expect([findQuotation('a b', 'a c'), findQuotation('a b', ' ')]).toEqual([null, null]);
  const words = fc.array(fc.constantFrom('é', 'ab', '😀', 'ﬁ', '名'), { minLength: 1 });
  const property = fc.property(words, words, (before, inner) => {
    const text = [...before, '|', ...inner].join(' \n');
    const [start, end] = findQuotation(text, ['|', ...inner].join(' ')) ?? [];
    expect(text.slice(start, end)).toBe(['|', ...inner].join(' \n'));
  });
  fc.assert(property, { seed: 3, numRuns: 100 });
});

it('selects by upper bounds', () => {
  const arms = [
    { pulls: 10, reward: 6 },
    { pulls: 4, reward: 3 },
    { pulls: 1, reward: 0 },
  ];
  const bounds = upperBounds(arms, Math.SQRT2);
  expect(bounds).toEqual(close([1.3359, 1.9136, 2.3273]));
  expect(armChances(bounds)).toEqual(close([0.0603, 0.2495, 0.6902]));
  expect(armChances([1, 1])).toEqual([0.5, 0.5]);
  expect(feedback(arms, 1, 0.9, 0.5)).toBeCloseTo(1.3968, 3);
  const members = [0.2, 0.5, 0.5].map((distance, position) => ({ distance, position }));
  expect(passageChances(members, { 2: 3 })).toEqual(close([0.2424, 0.6061, 0.1515]));
});

it("splits an old cluster's record among its children", () => {
  const points = [0, 0.1, 5, 5.1].map((x, position) => ({ position, vector: [x] }));
  const clusters = cluster(points, 2, createRng(1));
  expect(clusters.map(({ members }) => members.map(({ position }) => position)).sort()).toEqual([
    [0, 1],
    [2, 3],
  ]);
  expect(inherit(clusters, [{ centroid: [2], members: [] }], [{ pulls: 6, reward: 3 }])).toEqual(
    range(2).map(() => ({ pulls: 3, reward: 1.5 })),
  );
});

it('keeps the two shards apart', () => {
  const { int } = createRng('shards');
  const seen = (shard) => [...new Set(range(60).map(() => shardPosition(shard, 5, int)))].sort();
  expect([seen(0), seen(1)]).toEqual([
    [0, 2, 4],
    [1, 3],
  ]);
});
