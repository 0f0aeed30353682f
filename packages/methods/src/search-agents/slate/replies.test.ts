import { expect, it } from 'vitest';
import { cutOff } from '../../shared/testing/fake-context';
import { playScript } from '../../shared/testing/scripted-search';
import { slate } from '.';

const ANSWER = '<think>\nOkay.\n</think>\n\n<answer> Canberra </answer>\n';
const turns = ['<search> capital of Australia </search>\n', ANSWER];

it("counts the action's score twice where the model has no turn to think", async () => {
  const judge = '<score>1</score>';
  expect((await playScript(slate, { turns, judge, excused: true })).total).toBe(4.05);
  expect((await playScript(slate, { turns, judge })).total).toBe(2.05);
  const wrong = { turns: ['<answer>Sydney</answer>'], judge: '<score>-1</score>', excused: true };
  expect((await playScript(slate, wrong)).paid).toMatch(/^thinking=-1:ok answer=-1:wrong /);
});

it('calls a thought that is cut off truncated, and asks no judge', async () => {
  expect(await playScript(slate, { turns: [cutOff('<think><answer>Canberra</answer> or')] })).toMatchObject({
    paid: 'invalid=-2:truncated',
    rollout: { ending: 'truncated' },
    asked: [],
  });
});

it.each([
  ['<score>1.0</score>', 1],
  ['<score>**+1**</score>', 1],
  ['<score>–1</score>', -1],
  ['<explanation>ok</explanation>\n**Score:** +1', 1],
  ['<think>\nThe number goes in the <score> tag.\n</think>\n<explanation>ok</explanation><score>1</score>', 1],
  ['<explanation>It is 1 hop.</explanation>\nRating: 0', 0],
  ['<score>-1, 0 or +1</score>', null],
  [cutOff('<think>\nMaybe <score>+1</score>. Wait, the query repeats an earlier'), null],
  [cutOff('Maybe <score>+1</score>. Wait, the query repeats an earlier'), null],
])('reads the judge in %j', async (judge, score) => {
  expect((await playScript(slate, { turns: [ANSWER], judge })).episode.rewards[0]?.value).toBe(score);
});
