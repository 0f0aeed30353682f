import { expect, it } from 'vitest';
import { cutOff } from '../../shared/testing/fake-context';
import { playScript } from '../../shared/testing/scripted-search';
import { oases } from '.';
import type { ProbedRollout } from './probes';
import { statesOf } from './protocol';

const [SEARCH, ANSWER] = ['<search> capital </search>\n', '<think>\nOkay.\n</think>\n\n<answer> Canberra </answer>\n'];
const others = { probe: '<eval>Canberra</eval>' };

it('asks for no thought where thinking is off', async () => {
  const { paid } = await playScript(oases, { turns: [SEARCH, ANSWER], others, excused: true });
  expect(paid).toBe('process=0:ok answer=1:ok probe=1:ok probe=1:ok');
});

it('calls a thought that is cut off truncated', async () => {
  const { paid } = await playScript(oases, { turns: [cutOff('<think><answer>Canberra</answer> or')], others });
  expect(paid).toBe('format=-1:truncated answer=0:truncated probe=1:ok');
});

it.each([
  ['<think>Maybe Sydney.</think>\n<eval>Canberra</eval>', 'policy', 'probe=1:ok'],
  ['<EVAL>Canberra', 'policy', 'format=-1:unparseable probe=1:ok'],
  [cutOff('<think><eval>Canberra</eval>'), 'policy', 'format=-1:truncated probe=0:truncated'],
  [cutOff('<think><eval>Canberra</eval>'), 'frozen', 'probe=null:judge_failed'],
])('scores the probe %j of the evaluator %s', async (probe, evaluator, expected) => {
  const { paid } = await playScript(oases, { turns: [ANSWER], others: { probe }, config: { evaluator } });
  expect(paid).toBe(`answer=1:ok ${expected}`);
});

it("shows a probe the policy's thought in tags, without harmony's headers", async () => {
  const harmony = `<|channel|>analysis<|message|>Look.<|end|><|start|>assistant<|channel|>final<|message|>${SEARCH}`;
  const { rollout } = await playScript(oases, { turns: [harmony, `<think>Again.</think>\n${SEARCH}`, ANSWER], others });
  expect(statesOf(rollout, 'full')[2]).toMatch(/^<think>Look.<\/think><search>.*<think>Again.<\/think>\n<search>/s);
});

it('scores an episode of an earlier release', async () => {
  const { episode } = await playScript(oases, { turns: [ANSWER], others });
  const rollouts = (episode.outcome.rollouts as ProbedRollout[]).map((rollout) => ({
    ...rollout,
    steps: rollout.steps.map(({ reading: _, stop: __, ...step }) => step),
  }));
  const view = { config: oases.config.parse({}), state: null };
  expect(oases.games.rollout?.score({ ...episode, outcome: { rollouts } }, view)).toEqual(episode.rewards);
});
