import { type ScoredEpisode, sum, topKDivergence } from '@sparring/core';
import { expect, it } from 'vitest';
import { difficulty, hopCredit, readTurn } from '../../shared/proposing';
import { standardized } from '../../shared/search';
import { playFake } from '../../shared/testing/fake-context';
import { piPlay } from '.';
import { sampledAdvantage } from './credit';
import { redundancy } from './metrics';
import { privilegedText } from './teacher';

const close = (values) => values.map((value) => expect.closeTo(value, 3));
const call = '<tool_call>{"name": "search", "arguments": {"query_list": ["Varn"]}}</tool_call>';
const hits = [{ id: '1', title: 'Varn', text: 'Its mayor is Ilse Roth.', url: '', score: 1 }];

function examine(turns: string[], hops = 3) {
  const input = { passage: { title: 'Bridge', text: 'The bridge is in Varn.' }, hops, count: 1 };
  const reply = ({ role, id }) =>
    role === 'examiner' ? (turns.shift() as string) : `<answer>${/try\/[01]$/.test(id) ? 'Ilse Roth' : 'no'}</answer>`;
  return playFake(
    piPlay,
    { game: 'examine', key: 'k', title: '', input },
    { reply, tool: () => async () => ({ ok: true, value: { hits } }) as never },
  );
}
const totalOf = ({ rewards }: ScoredEpisode) => sum(rewards.map(({ value, weight }) => (value ?? 0) * weight));

it('pays for difficulty', () =>
  expect([0, 1, 2, 3, 4, 5].map((k) => difficulty(k, 5))).toEqual([0, 1, 0.75, 0.5, 0.25, 0]));

it('pays an examiner for format and difficulty, and nothing for a question that holds its answer', async () => {
  const ask = (question) => [
    'Hmm',
    `<think>a</think>${call}`,
    `<think>b</think><question>${question}</question><answer>Ilse Roth</answer>`,
  ];
  const fair = await examine(ask('Who leads the town of the bridge?'));
  expect(fair.rewards[0].explanation.inputs).toEqual({ think: 2 / 3, tool: 2 / 3, answer: 1 });
  expect([fair.rewards[0].value, totalOf(fair)]).toEqual(close([0.8333, 1.1667]));
  const leaked = await examine(ask('Is it Ilse Roth?'));
  expect([totalOf(leaked), leaked.events.some(({ id }) => id.includes('try'))]).toEqual([0, false]);
});

it('counts a broken call against the format', async () => {
  const { rewards } = await examine([
    '<tool_call>{</tool_call>',
    call,
    '<question>Who?</question><answer>Ilse Roth</answer>',
  ]);
  expect(rewards[0].explanation.inputs).toEqual({ think: 0, tool: 0, answer: 0 });
  expect(
    readTurn({ calls: 'json' }, '<tool_call>{"name": "search", "arguments": {"query_list": [" "]}}</tool_call>').kind,
  ).toBe('invalid');
});

it('compares questions with those of as many hops', () => {
  const given = [
    [1, 1.5],
    [1, 0.5],
    [2, 1.25],
    [1, 1],
    [2, 0],
    [3, 1],
  ];
  const episodes: any = given.map(([hops, value], index) => ({
    index,
    problem: { game: 'examine', input: { hops } },
    outcome: { proposals: [{ id: 'e', steps: [{ generation: 'e' }] }] },
    rewards: [{ generation: 'e', value, weight: 1 }],
  }));
  expect(hopCredit(episodes, 'examine').map(({ advantage }) => advantage)).toEqual(
    close([1, -1, 0, Math.SQRT1_2, -Math.SQRT1_2, 0]),
  );
  expect(
    standardized([1, 0, 0, 1, 0])
      .map((each) => each?.advantage)
      .slice(0, 2),
  ).toEqual(close([1.0954, -0.7303]));
});

const [p, q] = [
  [0.5, 0.3, 0.1, 0.06, 0.04],
  [0.2, 0.6, 0.05, 0.05, 0.1],
];
const divergenceAt = (k) => topKDivergence(p.slice(0, k).map(Math.log), q.slice(0, k).map(Math.log));

it('measures the divergence with a tail bucket', () => {
  expect([1, 2, 3, 5].map((k) => divergenceAt(k).divergence)).toEqual(close([0.2231, 0.2502, 0.279, 0.2938]));
});

it('has the full gradient in both estimates', () => {
  const inLogits = (slopes: number[]) => p.map((chance, v) => (slopes[v] ?? 0) - chance * sum(slopes));
  const expected = close([0.3112, -0.2961, 0.0399, -0.0067, -0.0484]);
  expect(inLogits(divergenceAt(4).gradients)).toEqual(expected);
  expect(inLogits(p.map((chance, v) => -chance * sampledAdvantage(0, 1, Math.log(chance), Math.log(q[v]))))).toEqual(
    expected,
  );
  expect([0, 1].map((v) => sampledAdvantage(1.0954, 0.1, Math.log(p[v]), Math.log(q[v])))).toEqual(
    close([1.0038, 1.1648]),
  );
});

it('tells the teacher as much as the switch says', () => {
  const task = {
    question: 'Q',
    answers: ['Gold'],
    meta: { source: 'abcd', hops: 2, turns: [{ text: 'ef', results: 'RESULTS' }] },
  };
  expect(privilegedText(task, 'qcp', 3, 0)).toBe('abcd\nefRES');
  expect([0, 0.99].map((place) => privilegedText(task, 'partial_qcp', 3, place))).toEqual(['abcd\n', 'efRES']);
  expect(privilegedText(task, 'answer_and_hops', 0, 0)).toBe('Answer: Gold\nHops: 2');
});

it('measures how far queries repeat each other', () => {
  const steps: any = ['red fox', 'red hen', 'red fox'].map((query) => ({
    action: { kind: 'search', queries: [query] },
  }));
  expect(redundancy({ steps })).toBeCloseTo((1 / 3 + 1) / 2);
});
