import { generationById, generationsOf, scoreEpisode } from '@sparring/core';
import { describe, expect, it } from 'vitest';
import { conl } from '.';
import { readRelations } from './chains';
import { critiqueSpan, readCritiques } from './critiques';
import { play, viewOf } from './fixtures/play';
import type { ConversationOutcome } from './play';
import { readRanking } from './ranking';

const cutThought = (text: string) => ({ text: `<think>${text}`, stop: 'length' as const });
/** "A1" stands for "Agent 1". */
const named = (text: string) => text.replace(/\bA(\d)/g, 'Agent $1');

describe('solutions', () => {
  const proposing = async (reply: string | ReturnType<typeof cutThought>) => {
    const { episode } = await play({ reply: ({ id }) => (id === 'proposer/0' ? reply : undefined) });
    const [, shown] = /Agent 0:\n(.*?)\n\nAgent 1:/s.exec(generationById(episode, 'critic/1').promptText) ?? [];
    return { episode, shown, score: (episode.outcome as ConversationOutcome).initial[0]?.grade?.score };
  };
  const tagged = (body: string) => `<initial_solution>\n${body}\n</initial_solution>`;
  const RIGHT = '6*7=42\nANSWER: 42';

  it.each([
    `I will write my solution between <initial_solution> and </initial_solution>.\n\n${tagged(RIGHT)}`,
    `${tagged('6*7=42')}\nANSWER: 42`,
    `${tagged('6*7=42')}\nSo it is $\\boxed{42}$.`,
    tagged('6*7=42\nANSWER: <42>'),
    `${tagged('ANSWER: 41')}\nCorrection:\n${tagged(RIGHT)}`,
    `<think>${tagged('ANSWER: 41')}</think>${RIGHT}`,
  ])('%j is right, and peers read no more than the solution', async (reply) => {
    expect(await proposing(reply)).toMatchObject({ score: 1, shown: RIGHT });
  });

  it.each(['SECRET, maybe 42. Wait', `SECRET. I would write ${tagged(RIGHT)} but wait`])(
    'the cut-off thought %j earns nothing and reaches nobody',
    async (thought) => {
      const { episode, ...seen } = await proposing(cutThought(thought));
      expect(seen).toEqual({ score: 0, shown: conl.prompts.noSolution });
      expect(episode.rewards[0]).toMatchObject({ generation: 'proposer/0', value: 0, status: 'truncated' });
      expect(generationsOf(episode).filter(({ promptText }) => promptText.includes('SECRET'))).toEqual([]);
    },
  );

  it('scores an episode that was stored with no reading', async () => {
    const { episode } = await proposing(cutThought('Wait'));
    const old = JSON.parse(JSON.stringify(episode, (key, value) => (key === 'reading' ? undefined : value)));
    expect(scoreEpisode(conl, old, viewOf()).rewards).toEqual(episode.rewards);
  });
});

describe('rankings', () => {
  const votes = (reply: { text: string }) => {
    const { comparisons, ties } = readRanking({ ...reply, text: named(reply.text) }, 'final_ranking', 4);
    return [...comparisons.map(({ winner, loser }) => `${winner}>${loser}`), ...ties.map((tie) => tie.join('='))]
      .sort()
      .join(' ');
  };
  const tagged = (body: string) => `<final_ranking>\n${body}\n</final_ranking>`;

  it.each([
    ['A1 > A3 > A2', '1>2 1>3 3>2'],
    ['A0 = A1 = A2 > A3', '0=1 0=2 0>3 1=2 1>3 2>3'],
    ['A0 > A1 < A2', '0>1 2>1'],
    ['A0 > A1, A2, A3', '0>1 0>2 0>3'],
    ['Agents 0, 1 and 2 > A3', '0>3 1>3 2>3'],
    ['A0 > (A1, A2) > A3', '0>1 0>2 0>3 1>3 2>3'],
    ['A0 > (A1 = A2)', '0>1 0>2 1=2'],
    ['A0 > A1, A2 > A3', '0>1 2>3'],
    ['A0 > A1, A2 is wrong too', '0>1'],
    ['A0 > A1 because 3 > 2', '0>1'],
    ['A1 = 2', ''],
    ['1. **A2**\n2. A0 (slow)\n2. A1', '0=1 2>0 2>1'],
    ['A0 and A1 are equally correct.', '0=1'],
    ['All solutions are equal.', '0=1 0=2 0=3 1=2 1=3 2=3'],
    ['All solutions are equal in length, but A1 > A3', '1>3'],
    ['$\\text{Agent } 0 \\approx \\text{Agent } 1$', '0=1'],
    ...[
      "A1's solution > A3's solution",
      'A1 (42) > A3 (41)',
      'A1 >> A3',
      'A1 &gt; A3',
      '$\\text{A1} > \\text{A3}$',
      '- A3 is clearly worse than A1.',
      '1 > 3',
    ].map((line) => [line, '1>3']),
  ])('%j gives %j', (body, expected) => expect(votes({ text: tagged(body) })).toBe(expected));

  it.each([
    `I will compare them between <final_ranking> and </final_ranking>.\n\n${tagged('A1 > A3')}`,
    '<think>A3 > A1</think>\n### Final Ranking\nA1 > A3',
    '<final ranking>\nA1 > A3\n</final ranking>',
    `${tagged('A3 > A1')}\nCorrection:\n${tagged('A1 > A3')}`,
    `${tagged('A1 > A3')}\nThe format was ${tagged('Agent X > Agent Y')}`,
    'A1 > A3',
  ])('finds the ranking of %j', (text) => expect(votes({ text })).toBe('1>3'));

  it('finds none in a cut-off thought', () => expect(votes(cutThought(`${tagged('A3 > A1')} no wait`))).toBe(''));
});

describe('critiques', () => {
  const RANKING = '<blind_ranking>\nA0 > A1\n</blind_ranking>\n';
  const said = (reply: { text: string }) =>
    readCritiques(reply, 0, 4)
      .map(({ target, text }) => `${target}:${text}`)
      .join(' ');

  it.each([
    ['<critique>\n<target>**A1**</target> X\n<target>**A2**</target> Y\n</critique>', '1:X 2:Y'],
    ['<critique><target>A1: X in step 2</target>\n<target>A2: Y</target></critique>', '1:X in step 2 2:Y'],
    ['<critique><target>A1, A2</target> X</critique>', '1:X 2:X'],
    ['<critique><target>Agents 1 and 2</target>: X</critique>', '1:X 2:X'],
    ['<critique><target>A1</target> <target>A2</target> X</critique>', '1:X 2:X'],
    ['<critique><target agent="1">X</target>\n<target agent="2">Y</target></critique>', '1:X 2:Y'],
    ['<critique>\n**A1**: X\n**A2:** Y\n### A3\nZ, unlike A1\n</critique>', '1:X 2:Y 3:Z, unlike Agent 1'],
    ['<critique><target>A1</target> X</critique>\nNext.\n<critique><target>A2</target> Y</critique>', '1:X 2:Y'],
    ['<target>A1</target>\n<critique>X</critique>\n<target>A2</target>\n<critique>Y</critique>', '1:X 2:Y'],
    ['<critique target="A1">X</critique>', '1:X'],
    ['## Critique\n<target>A1</target> -3 is wrong', '1:-3 is wrong'],
    ['<target>A1</target> X', '1:X'],
  ])('%j gives %j, and all of it is paid', (critique, expected) => {
    const preface =
      'I rank between <blind_ranking> and </blind_ranking>, then criticise between <critique> and </critique>.\n';
    const text = named(`<think>Hm.</think>${preface}${RANKING}${critique}`);
    expect([said({ text }), text.slice(...critiqueSpan({ text })!)]).toEqual([expected, named(critique)]);
  });

  it('finds none in a cut-off thought', () =>
    expect(said(cutThought('I write <critique> then <target>Agent 1</target> and X, but'))).toBe(''));
});

it('leaves the summarizer room to think beyond the budget of its summary', async () => {
  const { episode } = await play({
    config: { critiqueBudget: 8 },
    reply: ({ role, maxTokens }) =>
      role === 'summarizer' ? `<think>${'Hmm. '.repeat(600)}</think>X and Y`.slice(0, maxTokens) : undefined,
  });
  expect(generationById(episode, 'reviser/2').promptText).toContain('Agent 1:\nX and Y\n');
});

it('reads a numbered list with remarks as a ranking', () => {
  expect(readRelations('1. **Agent 2** - correct\n2. Agent 1: wrong in step 3', 4)).toEqual([[2, '>', 1]]);
});
