import { expect, it } from 'vitest';
import { cutOff } from '../../shared/testing/fake-context';
import { playScript } from '../../shared/testing/scripted-search';
import { searchR1 } from '.';

const ANSWER = '<think>\nOkay.\n</think>\n\n<answer> Canberra </answer>\n';
const config = { reward: 'em_format' };

it.each([
  ['I have to put it inside <answer></answer> tags.'],
  ['I will use the <answer> tag.'],
  ['Perhaps <answer>Sydney</answer>, or <search>Sydney</search>. No.'],
])('reads no action in the thought "%s"', async (thought) => {
  const turns = ['<search>capital of Australia</search>', '<answer>Canberra</answer>'].map(
    (action) => `<think>\n${thought}\n</think>\n\n${action}`,
  );
  expect(await playScript(searchR1, { turns, config })).toMatchObject({ queries: ['capital of Australia'], total: 1 });
});

it('asks for no thought where thinking is off', async () => {
  const turns = ['<search> capital of Australia </search>\n', ANSWER];
  expect((await playScript(searchR1, { turns, config, excused: true })).total).toBe(1);
  expect((await playScript(searchR1, { turns, config })).total).toBe(0.8);
});

it.each([
  [['<think>t</think><answer>Canberra'], []],
  [['<think>t</think>\nMy answer: <ANSWER>**Canberra**</ANSWER>'], []],
  [['<think>t</think>\n<search>capital\n', ANSWER], ['capital']],
  [['<think>t</think>I should use <search> to look it up.', ANSWER], []],
  [[cutOff('<think>t</think><answer>Syd'), ANSWER], []],
])('reads %j, and charges for its format alone', async (turns, queries) => {
  expect(await playScript(searchR1, { turns, config })).toMatchObject({ queries, total: 0.8 });
});

it('pays nothing for a draft in a thought that is cut off', async () => {
  const turns = [cutOff('<think>So <answer>Canberra</answer>. But wait')];
  expect((await playScript(searchR1, { turns, config })).paid).toBe('answer=0:truncated');
});
