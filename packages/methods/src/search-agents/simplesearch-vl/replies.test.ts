import { scoreEpisode } from '@sparring/core';
import { expect, it } from 'vitest';
import { rolloutReward } from '../../shared/search';
import { cutOff, type FakeReply, fakeContext } from '../../shared/testing/fake-context';
import { asReleased, callsTo, playTurnsOf, SYNTAXES, thinking, VARN } from '../../shared/testing/turns';
import { simplesearchVl } from '.';
import { firstState } from './state';

const calls = callsTo('text_search', { query: ['Varn'] });
const [search, answer] = [thinking(calls.ours), '<answer>Elbe</answer>'];
const input = { task: { question: 'Which river?', answers: ['Elbe'] }, samples: 1, temperature: 1 };
const settings = { config: { grader: null }, state: firstState('2026-01-01') };
const play = (turns: FakeReply[], options = {}, game = 'rollout') =>
  playTurnsOf(simplesearchVl, { game, input }, turns, { ...settings, ...options });

it.each([
  ...SYNTAXES.map((syntax) => [1.5, thinking(calls[syntax]), thinking(answer)]),
  [1.5, search, thinking(`<thinking>So.</thinking>${answer}`, 'Or <answer>Rhine</answer>?')],
  [1.5, thinking(calls.ours, 'It comes back in <tool_response>.'), thinking(answer)],
  [1.5, thinking(callsTo('text_search', { queries: 'Varn' }).ours), thinking(answer)],
  [1, thinking(calls.ours.replaceAll('"', "'")), thinking(answer)],
  [1, search, thinking('<answer>Elbe')],
  [1, search, `<thinking>So. ${answer}`],
] as [number, ...FakeReply[]][])('runs the search, reads the answer, and pays %d: %#', async (expected, ...turns) => {
  const episode = await play(turns);
  const [rollout] = episode.outcome.rollouts;
  expect([rollout.steps[0].hits.length, rolloutReward(episode, rollout)]).toEqual([1, expected]);
  const released = scoreEpisode(simplesearchVl, asReleased(episode), fakeContext(simplesearchVl, settings));
  expect(released.rewards).toEqual(episode.rewards);
});

const prose = Array.from({ length: 60 }, (_, i) => `word${i}`).join(' ');

it.each([`<think>${answer}`, `<thinking>${answer}`, `<think>${prose}`, prose])(
  'takes no answer from a cut-off turn: %#',
  async (text) => {
    const { outcome, rewards } = await play([cutOff(text)], { config: { grader: null, maxTurns: 0 } });
    expect([outcome.rollouts[0].answer, rewards[0].status]).toEqual([null, 'truncated']);
  },
);

it('shows a summary without its thought, and fails on our side if it is all thought', async () => {
  const turns = [search, thinking(callsTo('visit', { url: [VARN.url], goal: 'river' }).qwen), thinking(answer)];
  const { outcome } = await play(turns, { reply: () => thinking('The Elbe.') });
  expect(outcome.rollouts[0].steps[1].observation).toBe('<tool_response>\nThe Elbe.\n</tool_response>');
  const { rewards } = await play(turns, { reply: () => cutOff('<think>The') });
  expect(rewards).toMatchObject([{ value: null, status: 'tool_failed' }]);
});

it.each(['rawSft', 'evidenceSft'])(
  "writes a teacher's own thoughts and calls as the prompt asks, for %s",
  async (init) => {
    const value = { factoid: true, keep: true, thinking: ['Okay.', 'Okay.'] };
    const judge = async ({ role }) => ({
      ok: true,
      value: { ...value, answer: role === 'teacher' ? 'Rhine' : 'Elbe' },
    });
    const options = { judge, config: { grader: null, init } };
    const { outcome } = await play([thinking(calls.harmony), thinking(answer)], options, 'teach');
    expect(outcome.conversation[2].content).toBe(
      '<thinking>Okay.</thinking>\n<tool_call>{"name":"text_search","arguments":{"query":["Varn"]}}</tool_call>',
    );
    const { rewards } = await play([cutOff('<think>So')], options, 'teach');
    expect(rewards).toMatchObject([{ value: null, status: 'judge_failed' }]);
  },
);
