import { expect, it } from 'vitest';
import { cutOff } from '../../shared/testing/fake-context';
import { playScript } from '../../shared/testing/scripted-search';
import { hiprag } from '.';
import { readTruth } from './detectors';
import type { HipragRollout } from './rewards';

const SEARCH = 'r</reasoning><search>q</search>';
const END = 'Canberra</conclusion></step></think>\n\n<answer>Canberra</answer>';
const judge = '<answer>False</answer>';

it.each([
  ['<answer>**True**</answer>', true],
  ['<answer>True.</answer>', true],
  ['They agree.\nAnswer: True', true],
  ['It is true that both name a city, but not the same.\n\n**False**', false],
  ['<answer>True or False</answer>', null],
])('reads the judge in %j', (reply, truth) => expect(readTruth(reply)).toBe(truth));

it('shows the judge the closed-book reply without its thought', async () => {
  const others = { 'closed-book': '<think>\nLet me recall.\n</think>\n\nSydney' };
  const { asked, total } = await playScript(hiprag, { turns: [SEARCH, END], others, judge });
  expect([total, asked]).toEqual([1.4, [expect.stringContaining('\nSydney\n')]]);
  expect(asked[0]).not.toContain('recall');
});

it('takes a pair of tags that the reasoning only names for text', async () => {
  const turns = [`It goes inside <answer></answer> late${SEARCH}`, END];
  expect((await playScript(hiprag, { turns, others: { 'closed-book': 'Sydney' }, judge })).total).toBe(1.4);
});

it('leaves a step unjudged whose closed-book thought is cut off', async () => {
  const others = { 'closed-book': cutOff('<think>\nCanberra, let me recall') };
  const { asked, paid } = await playScript(hiprag, { turns: [SEARCH, END], others, judge });
  expect([asked, paid]).toEqual([[], 'answer=1:ok format=1:ok bonus=null:judge_failed']);
});

it('allows text between the blocks only as the released code does', async () => {
  const thinking = 'c</conclusion></step><step><reasoning>r</reasoning><conclusion>';
  const script = {
    turns: [
      'r</reasoning>So I search.<search>q</search>',
      `c</conclusion></step><step><reasoning>${SEARCH}`,
      thinking + END,
    ],
    others: { 'closed-book': 'No idea' },
    judge: (asked: string) => `<answer>${asked.startsWith('One step')}</answer>`,
  };
  const released = hiprag.variants?.find(({ id }) => id === 'released')?.set ?? {};
  const config = Object.fromEntries(Object.entries(released).map(([path, value]) => [path.split('.')[1], value]));
  expect((await playScript(hiprag, { ...script, config })).total).toBe(1.6);
  expect((await playScript(hiprag, script)).total).toBe(0.8);
});

it('scores an episode of an earlier release', async () => {
  const { episode } = await playScript(hiprag, { turns: [SEARCH, END], others: { 'closed-book': 'No idea' }, judge });
  const rollouts = (episode.outcome.rollouts as HipragRollout[]).map(({ grammar: _, ...rollout }) => ({
    ...rollout,
    steps: rollout.steps.map(({ reading: _, stop: __, ...step }) => step),
  }));
  const view = { config: hiprag.config.parse({}), state: null };
  expect(hiprag.games.rollout?.score({ ...episode, outcome: { rollouts } }, view)).toEqual(episode.rewards);
});
