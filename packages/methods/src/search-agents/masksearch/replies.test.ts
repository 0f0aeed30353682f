import { expect, it } from 'vitest';
import { cutOff } from '../../shared/testing/fake-context';
import { playScript } from '../../shared/testing/scripted-search';
import { masksearch } from '.';
import { listIn } from './items';
import { queriesIn } from './protocol';

const ANSWER = '<think>\nOkay.\n</think>\n\n<answer> Canberra </answer>\n';

it('asks for no thought where thinking is off', async () => {
  const script = { turns: ['<search> capital </search>\n', ANSWER], judge: '<verdict>CORRECT</verdict>' };
  expect((await playScript(masksearch, { ...script, excused: true })).total).toBe(1);
  expect((await playScript(masksearch, script)).total).toBe(0.5);
});

it.each([
  ['<verdict>**CORRECT**</verdict>', 1],
  ['**Verdict:** CORRECT', 1],
  ['<think>\nI end with a <verdict> tag.\n</think>\n<verdict>CORRECT</verdict>', 1],
  ['The year is correct, the place is not.\n\nINCORRECT', 0],
  [cutOff('<think>\nI must end with <verdict>CORRECT</verdict> or <verdict>INCORRECT</verdict>. The prediction'), null],
])('reads the judge in %j', async (judge, value) => {
  expect((await playScript(masksearch, { turns: [ANSWER], judge })).episode.rewards[0]?.value).toBe(value);
});

it.each([
  '```json\n{"queries": ["a", "b"]}\n```',
  "{'queries': ['a', 'b',]}",
  '{"queries": [{"query": "a"}, {"query": "b"}]}',
  '{"query": "a"}\n{"query": "b"}',
])('reads the queries of %j', (body) => expect(queriesIn(body)).toEqual(['a', 'b']));

it.each(['Here:\n```json\n{"spans": ["Ada", 1815]}\n```\nNot {"note": "x"}', '["Ada", "1815"]'])(
  'reads the list of %j',
  (reply) => expect(listIn(reply, 'spans')).toEqual(['Ada', '1815']),
);

const team = { game: 'answer', config: { mode: 'team' } };
const PLAN = '<think>Or <answer>Sydney</answer>?</think><note>Look it up.<search>capital</search>';

it("reads the team's visible replies", async () => {
  const others = { rewriter: '<think>{"queries": ["draft"]}</think>{"queries": ["a"]}' };
  const { rollout, total } = await playScript(masksearch, { ...team, turns: [PLAN, ANSWER], others });
  expect([rollout.steps[0]?.text, total]).toEqual(['<think>Look it up.</think><search>a</search>', 1]);
});

it.each(['planner', 'rewriter'])('counts a %s that is cut off as a failure', async (agent) => {
  const others = { [agent]: cutOff('<think>{"queries": ["a"]} <answer>Canberra</answer>') };
  expect((await playScript(masksearch, { ...team, turns: [PLAN], others })).paid).toBe('answer=null:tool_failed');
});
