import { scoreEpisode, totalReward } from '@sparring/core';
import { expect, it } from 'vitest';
import { cutOff, fakeContext } from '../../shared/testing/fake-context';
import { asReleased, callsTo, playTurnsOf, SYNTAXES, thinking } from '../../shared/testing/turns';
import { piPlay } from '.';
import { askTeacher, taskOf } from './teacher';

const calls = callsTo('search', { query_list: ['mayor of Varn'] });
const QUESTION = 'Who is the mayor of the town of the Old Bridge?';
const [asked, answer] = [`<question>${QUESTION}</question>`, '<answer>Ilse Roth</answer>'];
const [search, final] = [thinking(calls.ours), thinking(asked + answer)];
const LONG = 'Hmm, let me check that once more. '.repeat(150);
const input = { task: { question: QUESTION, answers: ['Ilse Roth'] }, samples: 1, temperature: 1 };

it.each([
  [thinking(calls.ours, 'I must finish inside <answer></answer>, but first search.'), answer],
  [search, thinking(answer, 'So I put it in the <answer> tags.')],
  [thinking(calls.ours, 'I could say <answer>Hans Meyer</answer>, but I had better search.'), answer],
  [thinking(calls.ours, LONG), answer],
  ['<tool_call>{"name": "search", "arguments": {"query": "mayor"}}</tool_call>', answer],
  ['<tool_call>{"name": "search", "arguments": {"query_list": "mayor"}}</tool_call>', answer],
  ['<tool_call>{"name": "search", "parameters": {"query_list": ["mayor"]}}</tool_call>', answer],
  [calls.ours.replace('</tool_call>', ''), answer],
])("runs the student's search and reads its answer: %#", async (...turns) => {
  const { outcome, rewards } = await playTurnsOf(piPlay, { game: 'answer', input }, turns);
  expect(outcome.rollouts[0].steps.map(({ action }) => action.kind)).toEqual(['search', 'answer']);
  expect(rewards[0].value).toBe(1);
});

const brief = { passage: { title: 'Bridge', text: 'The Old Bridge is in Varn.' }, hops: 2, count: 1 };
const examine = (turns) =>
  playTurnsOf(piPlay, { game: 'examine', input: brief }, turns, {
    reply: ({ id }) => (id.endsWith('try/0') ? answer : '<answer>Nobody</answer>'),
  });

it.each([
  ...SYNTAXES.map((syntax) => [thinking(calls[syntax]), final]),
  [thinking(calls.ours, 'I must finish with <question>the question</question><answer>its answer</answer>.'), final],
  [thinking(`I will end with <question>the question</question><answer>its answer</answer>.\n${calls.ours}`), final],
  [thinking(calls.ours, LONG), thinking(asked + answer, 'It goes after the <question> tag.')],
  [search, thinking(`${answer}\n${asked}`)],
  [search, thinking(`${answer}\n<question>${QUESTION}`)],
  [search, thinking(`<question>Who?</question> No, better:\n${asked}${answer}`)],
  [search, cutOff(`${final}\n<question>And next?</question>${calls.ours} And`)],
])('pays the examiner in full for the question as written: %#', async (...turns) => {
  const episode = await examine(turns);
  expect(episode.outcome.proposals[0].question).toBe(QUESTION);
  expect(totalReward(episode.rewards, 'examiner/0/2')).toBe(1.5);
  expect(scoreEpisode(piPlay, asReleased(episode), fakeContext(piPlay)).rewards).toEqual(episode.rewards);
});

it('runs a call that needs repair, which costs format alone', async () => {
  const { rewards } = await examine([thinking(calls.ours.replaceAll('"', "'")), final]);
  expect(rewards.map(({ value }) => value)).toEqual([0.5, 1]);
});

it.each([`<think>${asked}${answer} But`, thinking(`${answer}<question>Who is the`)])(
  'pays nothing for a question that is cut off: %s',
  async (text) => expect((await examine([cutOff(text)])).rewards).toMatchObject([{ value: 0, status: 'truncated' }]),
);

it("gives the teacher a path in our syntax, without the examiner's thoughts where they do not fit", async () => {
  const { outcome } = await examine([thinking(calls.harmony, LONG), final]);
  const task = taskOf(outcome.proposals[0], 'Bridge', 2);
  const episode = await playTurnsOf(piPlay, { game: 'study', input: { ...input, task, lambda: 1 } }, [answer]);
  const told: string[] = [];
  const pass: any = async ({ messages }) => told.push(messages[0].content);
  for (const contextTokens of [9000, 2000])
    await askTeacher(fakeContext(piPlay, { pass, config: { contextTokens } }), episode);
  const parts = [LONG, '<tool_call>{"name":"search"', 'Doc 1', '<|'];
  expect(told.map((text) => parts.map((part) => text.includes(part)))).toEqual([
    [true, true, true, false],
    [false, true, true, false],
  ]);
});
