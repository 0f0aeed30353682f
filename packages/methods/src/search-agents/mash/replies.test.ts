import { expect, it } from 'vitest';
import { cutOff } from '../../shared/testing/fake-context';
import { playScript } from '../../shared/testing/scripted-search';
import { mash } from '.';

const [SEARCH, ANSWER] = ['<search>capital of Australia</search>', '<answer>Canberra</answer>'];

it.each([
  ['I have to put it inside <answer></answer> tags.'],
  ['I will use the <answer> tag.'],
  ['I am unsure, so I will use the <search> tag.'],
  ['Should I <search>Sydney</search>? No.'],
])('reads no action in the thought "%s"', async (thought) => {
  const turns = [SEARCH, ANSWER].map((action) => `<think>\n${thought}\n</think>\n\n${action}`);
  expect(await playScript(mash, { turns })).toMatchObject({ queries: ['capital of Australia'], total: 1 });
});

it('reads an action that the model left open', async () => {
  const turns = ['<search>capital', '<answer>Canberra'];
  expect(await playScript(mash, { turns })).toMatchObject({ queries: ['capital'], total: 1 });
});

it.each([`<think>So ${ANSWER}`, '<answer>Canberra'])('calls %s truncated when it is cut off', async (text) => {
  expect((await playScript(mash, { turns: [cutOff(text)] })).paid).toBe('answer=0:truncated');
});

it('shows a grading judge the answer and no document', async () => {
  const { asked } = await playScript(mash, { turns: [SEARCH, '<answer>Sydney</answer>'], config: { grader: 'judge' } });
  expect(asked).toEqual([expect.stringContaining('Sydney')]);
  expect(asked[0]).not.toContain('Its capital is');
});

const writing = { game: 'write', input: { searches: 0 }, config: { checker: 'match', writerTrajectories: 1 } };

it("keeps a writer's thought that names a tag", async () => {
  const others = { think: 'It goes inside <answer></answer> tags.</think>', answer: 'Canberra</answer>' };
  const { rollout } = await playScript(mash, { ...writing, turns: [], others });
  expect(rollout.steps[0]?.text).toBe(`<think>${others.think}${ANSWER}`);
});

it('counts a writer or a prober that is cut off in its thought as a failure', async () => {
  expect((await playScript(mash, { ...writing, turns: [cutOff('Canberra, but')] })).paid).toBe(
    'answer=null:tool_failed',
  );
  const probed = await playScript(mash, { game: 'probe', turns: [cutOff('\n<think>Canberra, but')] });
  expect(probed.episode.rewards).toMatchObject([{ value: null, status: 'tool_failed' }]);
});
