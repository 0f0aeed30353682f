import { scoreEpisode } from '@sparring/core';
import { expect, it } from 'vitest';
import { cutOff, type FakeReply, fakeContext } from '../../shared/testing/fake-context';
import { asReleased, callsTo, playTurnsOf, SYNTAXES, thinking } from '../../shared/testing/turns';
import { evalact } from '.';
import { faultOf } from './rewards';
import { trajectoryOf } from './stages';

const [search, rate] = [callsTo('search', { query: 'a' }), callsTo('evaluate', { evaluation: 'ok', score: 9 })];
const answer = '<answer> Canberra </answer>';
const input = { task: { question: 'Which?', answers: ['Canberra'] }, samples: 1, temperature: 1 };
const play = (turns: FakeReply[], game = 'rollout') => playTurnsOf(evalact, { game, input }, turns);
const searching = (given: string) => thinking(`<tool_call>{"name":"search","arguments":${given}}</tool_call>`);

it.each([
  ...SYNTAXES.map((syntax) => [thinking(search[syntax]), rate[syntax], thinking(answer)]),
  [thinking(answer, 'I have to put it inside <answer></answer> tags.')],
  [thinking(answer, `I will use the <answer> tag, and not ${search.ours}.`)],
  [searching('{"query":["a"]}'), rate.ours.replace('9', '"9/10"'), thinking(answer)],
])('passes the gate: %#', async (...turns) => {
  const episode = await play(turns);
  expect(episode.rewards).toMatchObject([{ value: 1, status: 'ok' }]);
  expect(scoreEpisode(evalact, asReleased(episode), fakeContext(evalact)).rewards).toEqual(episode.rewards);
});

it.each([
  [searching('"{\\"query\\":\\"a\\"}"'), rate.ours, thinking(answer)],
  [searching("{'query': 'a',}"), rate.ours, thinking(answer)],
  [thinking('<answer>Canberra')],
])('carries out what needs repair, and fails only the gate: %#', async (...turns) => {
  const [trained, evaluated] = [await play(turns), await play(turns, 'answer')];
  expect([faultOf(trained.outcome.rollouts[0]), trained.rewards[0].value]).toEqual(['repaired', 0]);
  expect([evaluated.outcome.rollouts[0].steps.length, evaluated.rewards[0].value]).toEqual([turns.length, 1]);
});

it.each([
  ['rollout', `<think>${answer}`, 0],
  ['rollout', thinking('<answer>Canberra'), 0],
  ['answer', `<think>${answer}`, 0],
  ['teach', `<think>${answer}`, null],
])('marks a cut-off turn of the game %s', async (game, text, value) => {
  expect((await play([cutOff(text)], game)).rewards).toMatchObject([
    { value, status: game === 'teach' ? 'judge_failed' : 'truncated' },
  ]);
});

it.each(SYNTAXES.slice(1))('gives a teacher its own limit, and turns its %s calls into ours', async (syntax) => {
  const episode = await play([thinking(search[syntax]), rate[syntax], thinking(answer)], 'teach');
  expect(episode.events[0]).toMatchObject({ maxTokens: 8192 });
  expect(trajectoryOf(episode)[0].messages[1].content).toBe(
    '<think>\nOkay.\n</think><tool_call>{"name":"search","arguments":{"query":"a"}}</tool_call>',
  );
});
